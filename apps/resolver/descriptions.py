"""Describes one version of a record: as a page, as JSON or ERC text, or as a download."""

import io
import re
from typing import Any
from urllib.parse import quote

import segno
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.utils.safestring import mark_safe

from apps.datasets import file_pages as datasets
from apps.datasets import overwritten_files
from apps.formats.writers import citations, downloads, page_metadata, reference_managers, ro_crate
from apps.formats.writers.cited_work import Work
from apps.graph import pages as graph
from apps.ipfs import car
from apps.ipfs import views as ipfs
from apps.ledger.models import Registry
from apps.linkcheck import mirror_fallback
from apps.records import record_json
from apps.records.file_lists import File
from apps.records.models import Record
from apps.resolver import erc, error_pages, link_headers
from apps.resolver.inflections import HTML, JSON, TEXT, Inquiry
from apps.web.json_replies import json_reply

VERSIONS_LISTED = 5
MAX_LISTED_IN_HEAD = 50
CITATION_CHOICES = citations.STYLES | {"bibtex": "BibTeX"}


def describe(
    request: HttpRequest, work: Work, latest: Record, asked: Inquiry, suffix: str
) -> HttpResponseBase:
    """Returns the description of a record's version that the inflection and Accept header ask for.

    It may be a page, JSON, ERC text, a download, a QR code, or a list of relations or files.
    """
    preferred = request.get_preferred_type([TEXT, HTML, JSON])
    response: HttpResponseBase
    file = datasets.file_at(work.record, suffix)
    if asked.inflection == "qr":
        return _qr_code(work)
    if asked.inflection == "relations":
        return graph.listing(request, work)
    if asked.inflection == "files":
        return datasets.listing(request, work)
    is_json = asked.inflection == "json" or asked.format == "json"
    if is_json or (asked.inflection == "info" and preferred == JSON):
        response = json_reply(record_json.as_json(work.record) | ({"file": file} if file else {}))
    elif asked.inflection == "format":
        response = _download(request, work, asked.format)
    elif preferred == HTML:
        response = landing_page(request, work, latest, file)
    else:
        response = erc.reply(erc.of_record(work))
    described = f'<{work.url}>; rel="describes"'
    response["Link"] = ", ".join(filter(None, [described, response.get("Link")]))
    return response


def landing_page(
    request: HttpRequest, work: Work, latest: Record, file: File | None = None, status: int = 200
) -> HttpResponseBase:
    """Renders the page of a record's version, or of one of its files.

    A hidden record's page has no citations, relations or metadata for machines.
    """
    context = {
        "work": work,
        "record": work.record,
        "document": work.record.document,
        "latest": latest,
        "versions": latest.versions.defer("body").order_by("-version")[:VERSIONS_LISTED],
        "registry": Registry.objects.get(),
        "may_edit": latest.is_kept_by(request.user),
    }
    signposts = [] if latest.is_hidden else link_headers.signposts(work)
    if not latest.is_hidden:
        context |= graph.summary(work) | _about_file(work, latest, file) | _citation(request, work)
        context |= {
            "link": mirror_fallback.link_of(work.record),
            "formats": downloads.offered(work),
            "signposts": signposts,
            "meta_tags": page_metadata.meta_tags(work, MAX_LISTED_IN_HEAD),
            "json_ld": mark_safe(page_metadata.json_ld(work, MAX_LISTED_IN_HEAD)),
        }
    response = render(request, "resolver/landing.html", context, status=status)
    if signposts:
        response["Link"] = link_headers.link_header(signposts)
    return response


def _citation(request: HttpRequest, work: Work) -> dict[str, Any]:
    """Returns the landing page's context for its citation, in the one style that `cite=` names."""
    asked = request.GET.get("cite", "").lower()
    style = asked if asked in CITATION_CHOICES else citations.default_style()
    is_bibtex = style == "bibtex"
    return {
        "citation": reference_managers.bibtex(work) if is_bibtex else citations.cite(work, style),
        "citation_style": style,
        "citation_choices": CITATION_CHOICES,
    }


def _about_file(work: Work, latest: Record, file: File | None) -> dict[str, Any]:
    """Returns the landing page's context for one file of a record, if a file was asked for."""
    if not file:
        return {}
    pinned = Work(work.record, work.record.version)
    path = quote(file["path"])
    return {
        "file": file,
        "file_ark": f"{pinned.ark}/{path}",
        "is_file_outdated": file not in latest.document.get("files", []),
        "is_file_overwritten": overwritten_files.is_overwritten(file, work.record, latest),
        "file_location": work.is_available and work.record.location_of(file),
    }


def _download(request: HttpRequest, work: Work, name: str) -> HttpResponseBase:
    """Returns a record as a file in the named format, or an error if that is not available."""
    record = work.record
    if record.is_hidden:
        return error_pages.answer(request, "hidden", record.ark, record=record)
    stem = re.sub("[^A-Za-z0-9]+", "-", work.ark)
    if name == "car" and record.versions.exists():
        return ipfs.download(car.of_record(record), stem)
    if not (chosen := downloads.named(work, name)):
        return error_pages.answer(request, "no such format", record.ark, record=record)
    response = HttpResponse(chosen.write(work), content_type=f"{chosen.media_type}; charset=utf-8")
    file_name = ro_crate.FILE_NAME if name == "rocrate" else f"{stem}-{name}.{chosen.extension}"
    response["Content-Disposition"] = f'attachment; filename="{file_name}"'
    response["Content-Security-Policy"] = "default-src 'none'; sandbox"
    return response


def _qr_code(work: Work) -> HttpResponseBase:
    image = io.BytesIO()
    segno.make_qr(work.url, error="m").save(image, kind="svg", scale=4, light="#fff")
    return HttpResponse(image.getvalue(), content_type="image/svg+xml")

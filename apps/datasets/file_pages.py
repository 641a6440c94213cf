"""Answers public requests about a record's files: `?files`, `?sha256=`, and a file by its path."""

import re
from typing import Any
from urllib.parse import unquote

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from apps.datasets.models import Span
from apps.formats.writers.cited_work import Work
from apps.identifiers.ark import CLOSING_PUNCTUATION
from apps.identifiers.text_normalising import normalised
from apps.records.file_lists import File
from apps.records.models import Record
from apps.web.json_replies import json_reply, wants_json

PER_PAGE = 100
MAX_MATCHES = 100


def file_at(record: Record, suffix: str) -> File | None:
    """Returns the record's file whose path is the suffix after the ARK, or None.

    It also tries the path without closing punctuation, which may have come from a sentence around
    the ARK.
    """
    path = normalised("NFC", unquote(suffix[1:])) if suffix.startswith("/") else ""
    files = {file["path"]: file for file in record.document.get("files", [])} if path else {}
    return files.get(path) or files.get(path.rstrip(CLOSING_PUNCTUATION))


def listing(request: HttpRequest, work: Work) -> HttpResponse:
    """Answers `?files` with a record's files whose paths contain the text sought.

    The reply is a page of the list, or the whole list as JSON.
    """
    sought = request.GET.get("files", "").strip()
    files = [each for each in work.each("files") if sought.casefold() in each["path"].casefold()]
    page = Paginator(files, PER_PAGE).get_page(request.GET.get("page"))
    if wants_json(request):
        return json_reply({"ark": work.record.ark, "version": work.record.version, "files": files})
    context = {"work": work, "record": work.record, "page": page, "sought": sought}
    return render(request, "datasets/files.html", context)


def check(request: HttpRequest, record: Record) -> HttpResponse:
    """Answers `?sha256=` with the versions and paths at which a record had a file of that hash."""
    typed = request.GET.get("sha256", "").strip().lower()
    checksum = typed[:64] if re.match(r"[0-9a-f]{64}(\s|$)", typed) else ""
    spans = Span.objects.filter(noid=record.noid, sha256=checksum).order_by("-first", "path")
    matches: list[dict[str, Any]] = [
        {
            "path": each.path,
            "first": each.first,
            "last": each.last or record.version,
            "current": not each.last,
        }
        for each in (spans[:MAX_MATCHES] if checksum and not record.is_withheld else [])
    ]
    status = 200 if checksum else 400
    if wants_json(request):
        return json_reply({"ark": record.ark, "sha256": checksum, "matches": matches}, status)
    context = {"record": record, "checksum": checksum, "matches": matches}
    return render(request, "datasets/check.html", context, status=status)

"""Chooses the response for a registered ARK, by its record's status and by what was asked."""

from django.http import HttpRequest, HttpResponse, HttpResponseBase, HttpResponsePermanentRedirect
from django.utils.http import http_date

from apps.datasets import file_pages as datasets
from apps.datasets import overwritten_files
from apps.formats.writers.cited_work import Work
from apps.history import record_pages, versions, withholding
from apps.history.models import Version
from apps.identifiers import target_urls
from apps.ledger import copy_freshness
from apps.linkcheck import mirror_fallback
from apps.records import apply_event
from apps.records.models import Record, Status
from apps.resolver import descriptions, error_pages, link_headers, passing_on
from apps.resolver.inflections import ABOUT_ALL_VERSIONS, Inquiry
from apps.resolver.lookup import Match
from apps.sections.models import Namespace


def about(request: HttpRequest, match: Match, asked: Inquiry) -> HttpResponseBase:
    """Returns the response to a request for a record: a redirect, a description or an error.

    Raises BadSelector for a malformed version, CannotTell if the copy may be behind, and Withheld
    for what is suppressed or redacted.
    """
    record = match.record
    withholding.check_record(record)
    apply_event.set_document(record, record.document)  # its stored link may lead back to it
    if record.was_never_public:
        may_edit = record.is_editable and record.is_kept_by(request.user)
        return error_pages.answer(request, record.status_name, record.ark, may_edit=may_edit)
    variant = match.reading.version
    selector = versions.by_name(variant) if variant else asked.selector
    if not match.is_indexed and (selector or asked.inflection in ABOUT_ALL_VERSIONS):
        return error_pages.answer(request, "not indexed", record.ark)
    if asked.inflection in ABOUT_ALL_VERSIONS:
        return _about_all_versions(request, record, asked.inflection)
    if not asked.inflection and not record.is_public:
        if variant and (named := versions.by_name(variant)(record)):
            withholding.check(record, named)
        selector = None  # a withdrawal or a merge outranks every version's link

    version = selector(record) if selector else None
    if selector and (not version or version.status == Status.RESERVED):
        if not version:
            copy_freshness.require_latest(record.noid, record.version)
        problem = "reserved then" if version else "no such version"
        return error_pages.answer(request, problem, record.ark, record=record)
    work = Work(record)
    if version:
        work = Work(versions.record_at(record, version), version.version, not record.is_public)
    if asked.inflection:
        response = descriptions.describe(request, work, record, asked, match.reading.suffix)
    else:
        response = _follow(request, work, record, match.reading.suffix)
    return _with_memento(request, response, record, version)


def redirect_to(uri: str) -> HttpResponseBase:
    """Returns a 302 redirect to an address, exactly as it is given.

    Django's own class would refuse a long address, and encode an encoded one's brackets.
    """
    return HttpResponse(status=302, headers={"Location": uri})


def _follow(request: HttpRequest, work: Work, latest: Record, suffix: str) -> HttpResponseBase:
    """Answers a plain ARK with a redirect to its link, its file or the record it was merged into.

    A withdrawn record, or one with no link, gets its landing page instead.
    """
    record = work.record
    if record.status == Status.WITHDRAWN:
        return descriptions.landing_page(request, work, latest, status=410)
    if record.status == Status.MERGED:
        return HttpResponsePermanentRedirect(
            target_urls.escape(f"/{record.notice['successor']}{suffix}")
        )
    record.link = mirror_fallback.link_of(record)
    file = datasets.file_at(record, suffix)
    target = record.location_of(file) if file else _beneath(record.link, suffix)
    if not target or (file and overwritten_files.is_overwritten(file, record, latest)):
        return descriptions.landing_page(request, work, latest, file)
    query = passing_on.foreign_query(request.META.get("QUERY_STRING", ""))
    if query and Namespace.holding(record.noid):
        target = passing_on.with_query(target, query)
    return redirect_to(target)


def _beneath(link: str, suffix: str) -> str:
    """Returns a link with what followed the ARK's name: a path, an ending, or nothing."""
    if suffix.startswith("/"):
        return target_urls.extended(link, suffix)
    return passing_on.with_ending(link, suffix) if suffix else link


def _about_all_versions(request: HttpRequest, record: Record, inflection: str) -> HttpResponseBase:
    """Answers `?history`, `?verify`, `?sha256`, `?timemap` or `?compare` for a record."""
    if inflection == "history":
        return record_pages.history(request, record)
    if inflection == "verify":
        return record_pages.verification(request, record)
    if inflection == "sha256":
        return datasets.check(request, record)
    if inflection == "timemap":
        return _timemap(record)
    old, new = (
        versions.by_name(request.GET.get(end) or str(default))(record)
        for end, default in (("from", max(record.version - 1, 1)), ("to", record.version))
    )
    if not old or not new:
        copy_freshness.require_latest(record.noid, record.version)
        return error_pages.answer(request, "no such version", record.ark, record=record)
    return record_pages.comparison(request, record, old, new)


def _timemap(record: Record) -> HttpResponseBase:
    """Returns a record's Memento TimeMap: the address and date of each unreserved version."""
    url = Work(record).url
    times = list(record.versions.exclude(status=Status.RESERVED).values_list("version", "time"))
    dates = {number: http_date(time.timestamp()) for number, time in times}
    first = times[0][0]
    last = times[-1][0]
    lines = [
        f'<{url}>; rel="original timegate"',
        f'<{url}?timemap>; rel="self"; type="application/link-format"; '
        f'from="{dates[first]}"; until="{dates[last]}"',
    ]
    for number, date in dates.items():
        relation = "first " * (number == first) + "last " * (number == last) + "memento"
        lines.append(f'<{url}.v{number}>; rel="{relation}"; datetime="{date}"')
    return HttpResponse(",\n".join(lines) + "\n", content_type="application/link-format")


def _with_memento(
    request: HttpRequest, response: HttpResponseBase, record: Record, version: Version | None
) -> HttpResponseBase:
    """Adds the Memento headers to a response, with the version's date if a version was chosen.

    The ARK is its own TimeGate, and answers as the memento (RFC 7089, pattern 1.2).
    """
    response["Link"] = ", ".join(
        filter(None, [response.get("Link"), link_headers.memento(record.ark)])
    )
    if version:
        response["Memento-Datetime"] = http_date(version.time.timestamp())
        if "Accept-Datetime" in request.headers:
            query = request.META.get("QUERY_STRING", "")
            memento = Work(record, version.version).url + (query and f"?{query}")
            response["Content-Location"] = target_urls.escape(memento)
    return response

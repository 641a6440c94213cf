"""Serves the exports of a section, a selection or a search, and the empty sheet for an import."""

from collections.abc import Iterable, Iterator

from django.core.exceptions import BadRequest
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from apps.accounts.access import SignedInRequest, signed_in
from apps.bulk import exporting, mass_changes
from apps.bulk.views.selection import own_selection
from apps.limits.clients import limited
from apps.limits.rates import Rate
from apps.records.models import Record, Tally
from apps.records.views.access import own_section
from apps.search import query

MEDIA_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "jsonl": "application/jsonl; charset=utf-8",
}
# A workbook cannot be sent until it is whole.
MAX_IN_A_WORKBOOK = 50_000
EXPORTING = Rate("export a search", per_minute=30)


@require_safe
@signed_in
def of_section(request: SignedInRequest, shoulder: str, kind: str) -> HttpResponseBase:
    """Sends all of a section's records as a file, to someone who works in that section."""
    section = own_section(request, shoulder)
    records = mass_changes.in_batches(
        Record.objects.filter(section=section).prefetch_related("section")
    )
    return _export(request, records, Tally.total(section=section), shoulder, kind)


@require_safe
@signed_in
def of_selection(request: SignedInRequest, shoulder: str, kind: str) -> HttpResponseBase:
    """Sends the records that a curator has selected on the desk as a file."""
    selection = own_selection(request, shoulder)
    if kind not in MEDIA_TYPES:
        raise Http404
    records = mass_changes.in_batches(selection.records().prefetch_related("section"))
    return _export(request, records, selection.count(), "selection", kind)


@require_safe
@limited(EXPORTING)
def of_search(request: HttpRequest, kind: str) -> HttpResponseBase:
    """Sends all the records that a search finds as a file."""
    try:
        sought = query.read(request.GET)
    except query.BadQuery as error:
        raise BadRequest from error
    count = sought.run(1, exact=True).count if kind == "xlsx" else 0
    return _export(request, sought.every(), count, "search", kind)


@require_safe
def template(request: HttpRequest, kind: str) -> HttpResponseBase:
    """Sends a sheet with only the header row, to fill in and import."""
    header = [list(exporting.FIELDS)]
    return attachment(
        exporting.as_xlsx(header) if kind == "xlsx" else exporting.as_csv(header), "template", kind
    )


def attachment(content: Iterator[bytes], name: str, kind: str) -> HttpResponseBase:
    """Returns a response that streams the content as a file to download."""
    disposition = f'attachment; filename="dark-{name}.{kind}"'
    return StreamingHttpResponse(
        content, MEDIA_TYPES[kind], headers={"Content-Disposition": disposition}
    )


def _export(
    request: HttpRequest, records: Iterable[Record], count: int, name: str, kind: str
) -> HttpResponseBase:
    """Sends records as CSV, Excel or JSON Lines, and refuses a workbook of too many records."""
    if kind == "jsonl":
        return attachment(exporting.as_json_lines(records), name, kind)
    if kind == "xlsx" and count > MAX_IN_A_WORKBOOK:
        return _refuse(
            request, _("A workbook takes 50,000 records at most. Export them as CSV."), 422
        )
    write = exporting.as_xlsx if kind == "xlsx" else exporting.as_csv
    return attachment(write(exporting.table(records)), name, kind)


def _refuse(request: HttpRequest, message: str, status: int) -> HttpResponse:
    return render(request, "403.html", {"exception": message}, status=status)

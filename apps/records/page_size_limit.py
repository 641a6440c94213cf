"""Limits how much a page of records loads, since each document may be 2 MB."""

from collections.abc import Iterable, Sequence

from django.db import connection
from django.db.models import JSONField
from django.db.models.expressions import RawSQL

from apps.records.documents import MAX_PAGE_BYTES
from apps.records.models import Record
from apps.records.validators import MAX_LINE

MEASURED_AT_ONCE = 25
_TITLE_AND_DATE = RawSQL(
    "jsonb_build_object('title', document -> 'title', 'issued', document -> 'issued')",
    [],
    JSONField(),
)
_SIZES = """
    SELECT octet_length(document::text) + octet_length(sealed::text)
    FROM unnest(%s::text[]) WITH ORDINALITY wanted (noid, place)
    LEFT JOIN records_record USING (noid) ORDER BY place
"""


def how_many_fit(noids: Sequence[str], at_once: int = MEASURED_AT_ONCE) -> int:
    """Returns how many of the given records, from the first on, fit in one page's size limit.

    The record that passes the limit is counted, so a page always has at least one.
    """
    total = 0
    for start in range(0, len(noids), at_once):
        with connection.cursor() as cursor:
            cursor.execute(_SIZES, [list(noids[start : start + at_once])])
            sizes = [size or 0 for (size,) in cursor.fetchall()]
        for count, size in enumerate(sizes, start + 1):
            total += size
            if total > MAX_PAGE_BYTES:
                return count
    return len(noids)


def for_listing(noids: Iterable[str]) -> dict[str, Record]:
    """Loads records by noid, each with only the title and the date of its document."""
    found = Record.objects.filter(noid__in=set(noids)).defer("document", "sealed")
    records: dict[str, Record] = {}
    for record in found.annotate(listed=_TITLE_AND_DATE):
        record.document = {name: text[:MAX_LINE] for name, text in record.listed.items() if text}
        records[record.noid] = record
    return records

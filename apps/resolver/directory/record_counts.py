"""Counts records for the directory's pages, and works out the chart of deposits by month."""

from dataclasses import dataclass
from datetime import date

from django.db.models import Sum
from django.utils import timezone

from apps.records.models import Status, Tally

MONTHS_SHOWN = 12
DEPOSITED = (Status.PUBLIC, Status.WITHDRAWN, Status.MERGED)


@dataclass(frozen=True)
class Bar:
    """One month in the chart of deposits: its count, and its height as a percent of the tallest."""

    month: date
    records: int
    percent: int


def counts(**filters: object) -> dict[str, int]:
    """Returns the number of records in each status, from the tallies that match the filters."""
    found = _sums("status", **filters)
    return {status.name.lower(): found.get(status, 0) for status in Status}


def public_by(column: str) -> dict[object, int]:
    """Returns the number of public records for each value of a column, such as each section."""
    return _sums(column, status=Status.PUBLIC)


def chart(**filters: object) -> list[Bar]:
    """Returns a bar of deposits for each of the last twelve months, or none if all are zero."""
    today = timezone.now().date()
    last = today.year * 12 + today.month - 1
    months = [
        date(each // 12, each % 12 + 1, 1) for each in range(last - MONTHS_SHOWN + 1, last + 1)
    ]
    found = _sums("month", month__in=months, status__in=DEPOSITED, **filters)
    if not (most := max(found.values(), default=0)):
        return []
    # Rounded up, so that a single deposit shows beside thousands.
    return [Bar(each, found.get(each, 0), -(-100 * found.get(each, 0) // most)) for each in months]


def _sums(column: str, **filters: object) -> dict[object, int]:
    """Adds up the matching tallies of records, grouped by one column."""
    sums = Tally.objects.filter(**filters).values_list(column).annotate(Sum("records"))
    return {key: int(total) for key, total in sums}

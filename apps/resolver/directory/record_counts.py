"""Counts of records, and the chart of deposits by month."""

from dataclasses import dataclass
from datetime import date

from django.db.models import Sum
from django.utils import timezone

from apps.records.models import Status, Tally

MONTHS_SHOWN = 12
DEPOSITED = (Status.PUBLIC, Status.WITHDRAWN, Status.MERGED)


@dataclass(frozen=True)
class Bar:
    month: date
    records: int
    percent: int


def counts(**filters: object) -> dict[str, int]:
    found = _sums("status", **filters)
    return {status.name.lower(): found.get(status, 0) for status in Status}


def public_by(column: str) -> dict[object, int]:
    return _sums(column, status=Status.PUBLIC)


def chart(**filters: object) -> list[Bar]:
    """Empty if there was no deposit in those months."""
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
    sums = Tally.objects.filter(**filters).values_list(column).annotate(Sum("records"))
    return {key: int(total) for key, total in sums}

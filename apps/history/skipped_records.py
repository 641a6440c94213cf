"""Sets aside the records that an index or a background job fails on, so that the rest go on."""

import logging
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from datetime import timedelta
from typing import Any, TypeVar

from django.db.models import QuerySet
from django.utils import timezone

from apps.history.models import BacklogEntry
from apps.ledger import database_outages

RETRY_AFTER = timedelta(hours=1)

Item = TypeVar("Item")
logger = logging.getLogger(__name__)


class Interrupted(Exception):
    """Raised when background work cannot go on just now, through no fault of the records."""


def do_or_skip(
    index: str,
    work: Callable[[list[Item]], None],
    items: Sequence[Item],
    noid_of: Callable[[Item], str],
) -> set[str]:
    """Calls `work` on all the items at once or, if that fails, on each record's items in turn.

    Returns the noids of the records that failed, which are now in the backlog of `index`. Work that
    fails must leave nothing behind.
    """
    if not items or not error_of(lambda: work(list(items))):
        return set()
    by_record = defaultdict(list)
    for item in items:
        by_record[noid_of(item)].append(item)
    return {noid for noid, own in by_record.items() if not do_for_record(index, noid, work, own)}


def do_for_record(index: str, noid: str, work: Callable[[Item], None], argument: Item) -> bool:
    """Calls `work` for one record, and returns True if it succeeded.

    Success takes the record out of the index's backlog. Failure puts it in, to be tried in an hour.
    """
    error = error_of(lambda: work(argument))
    if not error:
        BacklogEntry.objects.filter(index=index, noid=noid).delete()
        return True
    logger.error("The index “%s” skipped ark:/%s.", index, noid, exc_info=error)
    BacklogEntry.objects.update_or_create(
        {"error": database_outages.describe(error), "due": timezone.now() + RETRY_AFTER},
        index=index,
        noid=noid,
    )
    return False


def due(*indexes: str) -> QuerySet[BacklogEntry]:
    """Returns these indexes' backlog entries that are due for a try, longest waiting first."""
    return BacklogEntry.objects.filter(index__in=indexes, due__lte=timezone.now()).order_by("due")


def hurry(index: str, noids: Iterable[str]) -> set[str]:
    """Makes any of these records in an index's backlog due now, and returns their noids.

    It is called when the records change, since a change may have mended them.
    """
    entries = BacklogEntry.objects.filter(index=index, noid__in=noids)
    if held := set(entries.values_list("noid", flat=True)):
        entries.update(due=timezone.now())
    return held


def skipped() -> QuerySet[BacklogEntry]:
    """Returns the backlog entries that have failed, as against those that only wait their turn."""
    return BacklogEntry.objects.exclude(error="")


def retry_everything(**kwargs: Any) -> None:
    """Makes every record that an index has failed on due to be tried again now.

    It runs when the follower starts, since that may follow an upgrade that has the fix.
    """
    skipped().update(due=timezone.now())


def error_of(work: Callable[[], object]) -> Exception | None:
    """Calls `work`, and returns the exception that it raised, or None.

    A database outage or Interrupted is raised again, since it is no record's fault.
    """
    try:
        work()
    except Exception as error:
        if isinstance(error, Interrupted) or database_outages.is_outage(error):
            raise
        return error
    return None

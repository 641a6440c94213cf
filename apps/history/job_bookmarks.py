"""Lets background work go through every shown version once, in order, and resume after a crash."""

import time
from collections.abc import Callable

from apps.history import skipped_records
from apps.history.models import SHOWN, Bookmark, Version
from apps.ledger import locks
from apps.ledger.models import Request
from apps.records.models import Record

BATCH = 200
TURN_SECONDS = 30


def follow(name: str, handle: Callable[[list[Version]], None]) -> None:
    """Passes `handle` the record versions after the named bookmark, in batches, and moves it on.

    Records that `handle` fails on go to the backlog, and are retried when due. A batch comes again
    if `handle` is cut short, so it must be safe to repeat. One process at a time follows a
    bookmark, for about 30 seconds, and none does while a bulk job is being registered.
    """
    stop = time.monotonic() + TURN_SECONDS
    with locks.alone(f"bookmark {name}") as is_alone:
        while is_alone and time.monotonic() < stop and not _is_a_job_landing():
            if not _handle_next_batch(name, handle) and not _retry_one(name, handle):
                return


def records_of(versions: list[Version]) -> list[Record]:
    """Returns the records that these versions belong to, in their present state."""
    return list(Record.objects.filter(noid__in={each.record_id for each in versions}))


def _handle_next_batch(name: str, handle: Callable[[list[Version]], None]) -> bool:
    """Passes `handle` the next batch of versions and moves the bookmark past them.

    Returns False if there were none.
    """
    bookmark, _ = Bookmark.objects.get_or_create(name=name)
    if not (batch := list(Version.shown_after(bookmark.place).defer("body")[:BATCH])):
        return False
    skipped_records.hurry(name, {each.record_id for each in batch})
    skipped_records.do_or_skip(name, handle, batch, lambda version: version.record_id)
    # A repair of the copy may have moved the bookmark back meanwhile.
    Bookmark.objects.filter(name=name, place=bookmark.place).update(place=batch[-1].place)
    return True


def _retry_one(name: str, handle: Callable[[list[Version]], None]) -> bool:
    """Passes `handle` all shown versions of one due record in the backlog.

    Returns False if no record is due.
    """
    if not (entry := skipped_records.due(name).first()):
        return False
    shown = list(Version.objects.filter(SHOWN, record=entry.noid).defer("body"))
    skipped_records.do_for_record(name, entry.noid, handle, shown)
    return True


def _is_a_job_landing() -> bool:
    """Tells whether a bulk job's changes are being registered on the chain.

    Background work then gives way, since someone is waiting for the job.
    """
    return Request.objects.filter(state=Request.State.REGISTERING, kind=Request.Kind.JOB).exists()

"""Keeps the indexes that are derived from records, such as search's, in step with the copy.

They are written in the copy's own transaction, so a change is found as soon as it shows. But no
index can hold up the copy: a record that it fails on, or takes too long over, goes to the backlog.
"""

import signal
import threading
import time
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any, TypeVar

from django.db import transaction

from apps.history import skipped_records, versions
from apps.history.models import BacklogEntry
from apps.ledger.models import Cursor
from apps.records.models import Record
from apps.records.projector import LARGE_RECORDS_AT_ONCE, Revision

# Processor time for one batch or one record. The costliest valid batch needs a fraction of it.
MAX_SECONDS = 30
RETRY_TURN_SECONDS = 0.2

Update = Callable[[Sequence[Revision]], None]
AnyUpdate = TypeVar("AnyUpdate", bound=Update)
Forget = Callable[[Collection[str]], object]


class TooSlow(Exception):
    """Raised inside an index's update when it has used more processor time than is allowed."""


@dataclass(frozen=True)
class Index:
    """One index derived from records, such as search's, with the functions that write its rows."""

    name: str
    update: Update
    forget: Forget
    """Deletes the given noids' rows from the index. It reads no document, so cannot fail on one."""
    needs_history: bool
    """False if a record's rows follow from its latest version alone."""


INDEXES: dict[str, Index] = {}


def index(
    name: str, forget: Forget, needs_history: bool = True
) -> Callable[[AnyUpdate], AnyUpdate]:
    """Registers the function that brings an index up to date with some revisions."""

    def register(update: AnyUpdate) -> AnyUpdate:
        INDEXES[name] = Index(name, update, forget, needs_history)
        return update

    return register


def update_all(revisions: Sequence[Revision], **kwargs: Any) -> None:
    """Updates every index with some revisions of records.

    An index is not given the records in its backlog. A record that it fails on goes to the backlog,
    and loses its old rows in that index.
    """
    behind = set(BacklogEntry.objects.values_list("index", flat=True).distinct())
    for each in INDEXES.values():
        own = _without_backlog(each, revisions) if each.name in behind else revisions
        failed = skipped_records.do_or_skip(
            each.name, partial(_update, each), own, lambda revision: revision.record.noid
        )
        # What the index held of an earlier version is wrong now, and may have been taken down.
        if outdated := failed & {revision.record.noid for revision in own if revision.before}:
            skipped_records.error_of(partial(transaction.atomic(each.forget), outdated))


def retry_due(**kwargs: Any) -> bool:
    """Indexes afresh, for a moment, the backlog's due records. Returns True if more may be due."""
    stop = time.monotonic() + RETRY_TURN_SECONDS
    while entry := skipped_records.due(*INDEXES).first():
        with transaction.atomic():
            Cursor.objects.select_for_update().get()
            redo = partial(_redo, INDEXES[entry.index])
            skipped_records.do_for_record(entry.index, entry.noid, redo, entry.noid)
        if time.monotonic() > stop:
            return True
    return False


def redo_all(noid: str) -> None:
    """Indexes one record afresh in every index. One that fails on it keeps none of its rows."""
    for each in INDEXES.values():
        if not skipped_records.do_for_record(each.name, noid, partial(_redo, each), noid):
            skipped_records.error_of(partial(transaction.atomic(each.forget), [noid]))


def _without_backlog(index: Index, revisions: Sequence[Revision]) -> list[Revision]:
    """Returns the revisions whose records are not in an index's backlog.

    An index cannot apply a change to a version that it lacks, so the other records are made due, to
    be indexed afresh. A record that is starting from its first version leaves the backlog.
    """
    begun_afresh = [each.record.noid for each in revisions if not each.before]  # by a rebuild
    BacklogEntry.objects.filter(index=index.name, noid__in=begun_afresh).delete()
    waiting = skipped_records.hurry(index.name, {each.record.noid for each in revisions})
    return [each for each in revisions if each.record.noid not in waiting]


def _update(index: Index, revisions: Sequence[Revision]) -> None:
    """Applies revisions to one index, under a savepoint and a limit on processor time."""
    with transaction.atomic(), time_limit():
        index.update(revisions)


def _redo(index: Index, noid: str) -> None:
    """Deletes one record's rows from an index, and writes them again from its stored versions."""
    with transaction.atomic(), time_limit():
        index.forget([noid])
        if record := Record.objects.filter(noid=noid).first():
            replayed = versions.replay(record, 1 if index.needs_history else record.version)
            while batch := list(islice(replayed, LARGE_RECORDS_AT_ONCE)):
                index.update(batch)


@contextmanager
def time_limit() -> Iterator[None]:
    """Raises TooSlow inside a `with` block that uses too much processor time.

    Waiting for the database does not count. Outside the main thread there is no limit.
    """

    def interrupt(*details: object) -> None:
        raise TooSlow(f"It took more than {MAX_SECONDS} seconds.")

    if threading.current_thread() is not threading.main_thread():  # which alone gets signals
        yield
        return
    signal.signal(signal.SIGVTALRM, interrupt)
    signal.setitimer(signal.ITIMER_VIRTUAL, MAX_SECONDS)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)

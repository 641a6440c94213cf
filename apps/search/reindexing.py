"""Rewrites stored records' search entries: all after an upgrade, or a few whose text is private.

An upgrade's are done a batch at a time between the follower's steps. Each old entry stays until
its new one replaces it, so search keeps answering.
"""

from collections.abc import Collection
from typing import Any

from django.db import transaction

from apps.history import indexes, skipped_records
from apps.ledger.models import Cursor
from apps.records import page_size_limit
from apps.records.models import Record
from apps.search import entries
from apps.search.models import Reindexing

BATCH = 1000


def is_under_way() -> bool:
    return Reindexing.objects.exists()


def step(**kwargs: Any) -> bool:
    """Rewrites the next batch of an upgrade's entries. Returns True if there may be more."""
    if not is_under_way():
        return False
    with transaction.atomic():
        Cursor.objects.select_for_update().get()
        progress = Reindexing.objects.get()
        later = Record.objects.filter(noid__gt=progress.last_noid).order_by("noid")
        noids = list(later.values_list("noid", flat=True)[:BATCH])
        if not noids:
            progress.delete()
            return False
        progress.last_noid = _rewrite_first(noids)[-1]
        progress.save()
    return True


def rewrite(noids: Collection[str], **kwargs: Any) -> None:
    """Rewrites some records' entries. The caller holds the copy's lock."""
    left = sorted(noids)
    while left:
        del left[: len(_rewrite_first(left[:BATCH]))]


def _rewrite_first(noids: list[str]) -> list[str]:
    """Rewrites the entries of as many of the first records as fit in memory, and returns those."""
    done = noids[: page_size_limit.how_many_fit(noids, at_once=200)]
    records = list(Record.objects.filter(noid__in=done))
    skipped_records.do_or_skip("search", _rewrite, records, lambda record: record.noid)
    return done


def _rewrite(records: list[Record]) -> None:
    with transaction.atomic(), indexes.time_limit():
        entries.rewrite(records)

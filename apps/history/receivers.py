"""Keeps the indexes and the jobs' bookmarks in step with the follower."""

from typing import Any

from django.dispatch import receiver

from apps.history import indexes, skipped_records
from apps.history.models import Bookmark
from apps.ledger import copy_repair, follower, reorg_recovery
from apps.ledger.contract import POSITIONS_PER_BLOCK
from apps.records.projector import records_changed

records_changed.connect(indexes.update_all)
follower.stepped.connect(indexes.retry_due)
follower.started.connect(skipped_records.retry_everything)


@receiver([reorg_recovery.rewound, copy_repair.repaired])
def rewind_bookmarks(block: int, **kwargs: Any) -> None:
    """Moves each background bookmark that is past `block` back to the end of that block.

    The later versions are then handled again, after a repair or a loss of blocks.
    """
    end = (block + 1) * POSITIONS_PER_BLOCK - 1
    Bookmark.objects.filter(place__gt=end).update(place=end)

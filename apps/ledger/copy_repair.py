"""Rebuilds the copy when it is found to lack a block, or to differ from the contract."""

import logging
import time
from collections.abc import Callable
from dataclasses import dataclass

from django.db import transaction
from django.db.models import QuerySet
from django.dispatch import Signal
from django.utils import timezone

from apps.ledger import hidden_blocks
from apps.ledger.contract import Contract, MissingEvents
from apps.ledger.models import Audit, Checkpoint, Cursor, HiddenBlock

FIRST_PAUSE_SECONDS = 30
LONGEST_PAUSE_SECONDS = 6 * 3600

# Sent after a repair, with `block`: whatever came after that block may have changed.
repaired = Signal()
logger = logging.getLogger(__name__)


def note_mismatch(mismatch: str, may_rebuild: bool = True) -> None:
    """Notes that the database's copy differs from the chain, and how.

    The portal then reports a problem until a spot check agrees again. The copy is rebuilt once,
    unless `may_rebuild` is false.
    """
    audit = Audit.get()
    if audit.mismatch != mismatch:
        logger.error("The copy differs from the chain. %s", mismatch)
        Audit.objects.update(
            mismatch=mismatch, is_rebuild_futile=audit.is_rebuild_futile or not may_rebuild
        )


def note_gap(gap: MissingEvents) -> None:
    """Notes that events are missing: as a newly found hidden block, or else as a mismatch."""
    if not hidden_blocks.learn_from(gap):
        note_mismatch(str(gap))


def note_agreement() -> None:
    """Notes that a spot check found the copy equal to the chain, and clears any mismatch."""
    Audit.objects.update(mismatch="", is_rebuild_futile=False, agreed=timezone.now())


def doubt() -> str:
    """Returns why the database's copy of the chain is thought to be wrong, or "" if it is not."""
    if missed := _missed_blocks().first():
        return f"It lacks block {missed.number}, which a node left out of its logs."
    return Audit.objects.values_list("mismatch", flat=True).first() or ""


@dataclass
class Repairer:
    """Rebuilds a copy of the chain that is known to be wrong, pausing longer after each failure."""

    contract: Contract
    rebuild: Callable[[], object]
    _pause: float = FIRST_PAUSE_SECONDS
    _not_before: float = 0

    def step(self) -> bool:
        """Rebuilds the copy of the chain if that may mend a known fault. Returns True if it did."""
        missed = list(_missed_blocks().values_list("number", flat=True))
        differs = Audit.objects.filter(is_rebuild_futile=False).exclude(mismatch="").exists()
        if not (missed or differs) or time.monotonic() < self._not_before:
            return False
        # New changes wait for a rebuild, so one that fails is tried less and less often.
        self._not_before = time.monotonic() + self._pause
        self._pause = min(2 * self._pause, LONGEST_PAUSE_SECONDS)
        for block in missed:
            self.contract.events_in_receipts(block)  # if no node has them, fail before the work
        logger.warning("Rebuilding the copy. %s", doubt())
        self.rebuild()
        _announce(0 if differs else missed[0] - 1)
        self._not_before = 0
        self._pause = FIRST_PAUSE_SECONDS
        return True


def _missed_blocks() -> QuerySet[HiddenBlock]:
    """Returns the hidden blocks that the indexer has passed without reading their events."""
    passed = HiddenBlock.objects.filter(number__lte=Cursor.objects.values("block"))
    return passed.filter(is_read=False).order_by("number")


@transaction.atomic
def _announce(sound_block: int) -> None:
    """Notes that the copy was repaired, and that anything after `sound_block` may have changed.

    It moves the later checkpoints' times to now, sends `repaired`, and stops the same mismatch from
    causing another rebuild.
    """
    Audit.objects.exclude(mismatch="").update(is_rebuild_futile=True)
    # These are OAI-PMH's datestamps, and harvesters must come back for what they missed.
    Checkpoint.objects.filter(block__gt=sound_block).update(
        time=timezone.now().replace(microsecond=0)
    )
    repaired.send(Checkpoint, block=sound_block)

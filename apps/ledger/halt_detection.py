"""Tells a chain that has halted from one that is only idle."""

from datetime import timedelta
from functools import lru_cache, partial
from statistics import median

from django.utils import timezone

from apps.ledger.models import Dispatch, Registry
from apps.ledger.node import Head, Node

PATIENCE = timedelta(seconds=60)
BLOCKS_LOOKED_AT = 100
EMPTY_BLOCKS_NEEDED = 3


class Watch:
    """Watches a node's blocks in order to tell whether the chain has halted."""

    def __init__(self, node: Node) -> None:
        self._node = node
        self._period_at = lru_cache(maxsize=1)(partial(_empty_block_period, node))

    def is_halted(self, head: Head) -> bool:
        """Tells whether the chain has stopped making the blocks that it should make.

        That is so after a minute without a block, if a transaction of ours is waiting or the
        chain's regular empty blocks are overdue.
        """
        registry = Registry.objects.get()
        now = timezone.now()
        if now - registry.head_since < PATIENCE:
            return False
        old = Dispatch.objects.filter(part__request__accepted__lt=now - PATIENCE).last()
        is_ours_waiting = old and old.nonce >= self._node.mined_count(old.sender)
        if is_ours_waiting and not registry.relayer_problem:
            return True
        period = self._period_at(head)
        return period is not None and now - registry.head_since > 2 * period


def _empty_block_period(node: Node, head: Head) -> timedelta | None:
    """Returns how long the chain usually waits to make an empty block, or None if it makes none."""
    waits: list[timedelta] = []
    later = node.header(head.number)
    for number in range(head.number - 1, max(head.number - BLOCKS_LOOKED_AT, 0), -1):
        earlier = node.header(number)
        wait = timedelta(seconds=later.time - earlier.time)
        if later.transactions and wait > PATIENCE and not waits:
            return None  # the chain stood idle with no empty block, and then took a transaction
        if wait and not later.transactions:
            waits.append(wait)
        if len(waits) == EMPTY_BLOCKS_NEEDED:
            return timedelta(seconds=median(each.total_seconds() for each in waits))
        later = earlier
    return None

"""Finds the blocks that a node leaves out of `eth_getLogs`, and reads their receipts instead.

Besu has done so when its cache of bloom filters was damaged. A block's own header still shows
whether the block may have logs.
"""

import logging
import time
from collections.abc import Collection

from apps.ledger.contract import Contract, Event, MissingEvents
from apps.ledger.models import Audit, HiddenBlock, Registry
from apps.ledger.node import NodeError, NodeUnreachable

# A header takes one call, so the indexer leaves longer stretches without events to the sweep.
MAX_HEADERS_AT_ONCE = 64

logger = logging.getLogger(__name__)


def known() -> set[int]:
    """Returns the numbers of the blocks that a node is known to have left out of its logs."""
    return set(HiddenBlock.objects.values_list("number", flat=True))


def note(block: int) -> bool:
    """Marks a block as left out of a node's logs, so that it is read from receipts from now on.

    Returns True if the block was not marked before.
    """
    is_new = HiddenBlock.objects.get_or_create(number=block)[1]
    if is_new:
        logger.warning("A node left block %s out of its logs.", block)
    return is_new


def learn_from(gap: MissingEvents) -> bool:
    """Marks the block that a MissingEvents error names as hidden, and tells whether to try again.

    Returns False if the error names no block, or one that is marked already, since a second try
    would end the same way.
    """
    return gap.block is not None and note(gap.block)


def note_as_read(blocks: Collection[int]) -> None:
    """Marks blocks as left out of a node's logs, and as now read into the copy from receipts."""
    for block in blocks:
        note(block)
    HiddenBlock.objects.filter(number__in=blocks).update(is_read=True)


def fill_in(
    contract: Contract, events: list[Event], blocks: range, hidden: Collection[int]
) -> tuple[list[Event], set[int]]:
    """Completes the events of a range of blocks with any that the node left out of its logs.

    Returns all the events in order, and the numbers of the blocks that were read from receipts. It
    uses no database, since the indexer may call it in another thread.
    """
    reread = {block: contract.events_in_receipts(block) for block in hidden if block in blocks}
    silent = set(blocks) - {event.block for event in events} - reread.keys()
    for block in silent if len(silent) <= MAX_HEADERS_AT_ONCE else ():
        if found := contract.events_in_receipts(block):
            reread[block] = found
    if not reread:
        return events, set()
    # Where the receipts have nothing, whatever the logs had is kept.
    whole = [event for event in events if not reread.get(event.block)]
    whole += [event for found in reread.values() for event in found]
    return sorted(whole, key=lambda event: event.place), set(reread)


def sweep(contract: Contract, seconds: float) -> None:
    """Checks the next blocks, for about `seconds`, and marks any that the node's logs leave out.

    Each call goes on from where the last one stopped, so in time every block is checked.
    """
    stop = time.monotonic() + seconds
    first = max(Audit.get().last_block + 1, Registry.objects.get().deployed_in)
    head = contract.node.head().number
    for block in range(first, head + 1):
        try:
            if is_hidden(contract, block):
                note(block)
        except NodeUnreachable:
            raise
        except NodeError as error:
            logger.warning("Block %s could not be checked: %s", block, error)
        if block == head or time.monotonic() > stop:
            Audit.objects.update(last_block=block)
            return


def is_hidden(contract: Contract, block: int) -> bool:
    """Tells whether a block has registry events in its receipts, but none in the node's logs."""
    return (
        contract.node.header(block).may_have_logs_of(contract.address)
        and not contract.has_logs_in(block)
        and bool(contract.events_in_receipts(block))
    )

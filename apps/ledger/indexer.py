"""Feeds the registry's events to each app's projector, which keeps that app's part of the copy."""

import gc
import logging
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial

from django.apps import apps
from django.core.exceptions import ObjectDoesNotExist
from django.db import connection, transaction
from django.utils import timezone

from apps.ledger import heartbeats, hidden_blocks, reorg_recovery, settlement
from apps.ledger.contract import Contract, Event, MissingEvents
from apps.ledger.models import Checkpoint, Cursor, Projected, Registry
from apps.ledger.node import Head, NodeError, NodeUnreachable

MAX_SPAN = 4096  # Besu serves the logs of 5,000 blocks at most
EVENTS_PER_STEP = 3000

Projector = Callable[[Sequence[Event]], None]
# Events, the number and hash of the last block that was read for them, and the hidden blocks.
Fetched = tuple[list[Event], int, str, set[int]]
_projectors: list[Projector] = []
logger = logging.getLogger(__name__)


def projector(function: Projector) -> Projector:
    """Registers the decorated function to be called with each batch of the registry's events.

    Such projectors run in the order in which their apps are installed.
    """
    _projectors.append(function)
    return function


def project(events: Sequence[Event]) -> None:
    """Passes a batch of events to every registered projector, which writes them into the copy.

    Raises MissingEvents if the events do not follow on from what the copy holds.
    """
    try:
        for each in _projectors:
            each(events)
    except ObjectDoesNotExist as error:
        raise MissingEvents(f"An event names what the copy lacks: {error}") from error


def collect_garbage_seldom() -> None:
    """Makes Python's garbage collector run rarely, for a process that does little but index.

    Each indexing step makes objects by the hundred thousand.
    """
    gc.freeze()
    gc.set_threshold(100_000)


class WrongRegistry(Exception):
    """Raised when the database already follows a different registry contract."""


@transaction.atomic
def join(contract: Contract) -> Registry:
    """Sets this database up to follow a registry contract, and returns its Registry row.

    Raises WrongRegistry if the database follows another registry already.
    """
    head = contract.node.head()
    registry, is_new = Registry.objects.get_or_create(
        defaults={
            "address": contract.address,
            "chain_id": contract.node.chain_id(),
            "naan": contract.read("naan").decode(),
            "authority_prefix_length": contract.read("authority_prefix_length"),
            "section_prefix_length": contract.read("section_prefix_length"),
            "deployed_in": contract.read("deployed_in"),
            "head": head.number,
            "joined_in": head.number,
            "block_gas_limit": head.gas_limit,
            "seen": timezone.now(),
        }
    )
    if registry.address != contract.address:
        raise WrongRegistry(f"This database follows another registry, {registry.address}.")
    Cursor.objects.get_or_create(defaults={"block": registry.deployed_in - 1})
    if is_new:
        heartbeats.beat(*heartbeats.PROCESSES)  # which gives each a minute to start
    return registry


@dataclass
class Indexer:
    """Reads the registry's events from a node, a range of blocks at a time, into the database."""

    contract: Contract
    span: int = 16
    _ahead: dict[tuple[int, str], Future[Fetched]] = field(default_factory=dict)
    _reader: ThreadPoolExecutor = field(default_factory=lambda: ThreadPoolExecutor(1))

    @transaction.atomic(savepoint=False)
    def step(self, head: int) -> bool:
        """Writes the next blocks' events into the copy and moves the cursor, in one transaction.

        Returns False if the cursor is already at block `head`.
        """
        cursor = Cursor.objects.select_for_update().get()
        if cursor.block >= head:
            return False
        ready = self._ahead.get((cursor.block, cursor.hash))
        self._ahead = {}
        fetch = partial(self._fetch, head=head, hidden=hidden_blocks.known())
        fetched = ready.result() if ready else fetch(cursor.block, cursor.hash)
        events, cursor.block, cursor.hash, reread = fetched
        if reread:
            hidden_blocks.note_as_read(reread)
        if cursor.block < head and len(events) > EVENTS_PER_STEP / 4:
            # With much to do, the next blocks are read while the database stores these.
            after = cursor.block, cursor.hash
            self._ahead[after] = self._reader.submit(fetch, *after)
        if events:
            project(events)
            settlement.settle(events)
            _note_checkpoint(events[-1])
        cursor.save()
        return True

    def agree_with(self, head: Head) -> None:
        """Drops from the database's copy whatever blocks the chain has replaced.

        If any of them had events, the copy is rebuilt. Raises NodeError if the node has fewer
        blocks than the copy.
        """
        cursor = Cursor.objects.get()
        node = self.contract.node
        if head.number < cursor.block:
            raise NodeError(
                f"The node has {head.number} blocks, but the database has read {cursor.block}. "
                "If the chain was restored from a backup, run `darkportal rebuild`."
            )
        found = head.hash if head.number == cursor.block else node.block_hash(cursor.block)
        if cursor.hash in ("", found):
            return
        if not found:
            raise NodeError("The node has lost a block that it had a moment ago.")
        last = Checkpoint.objects.order_by("block").last()
        if last and node.block_hash(last.block) == last.hash:
            Cursor.objects.filter(hash=cursor.hash).update(block=last.block, hash=last.hash)
        else:
            logger.warning("The chain has reorganised. Rebuilding the copy.")
            self.rebuild()

    def catch_up(self, head: int) -> None:
        """Indexes blocks until the copy has block `head`, and rebuilds it if a block was missed."""
        try:
            while self.step(head):
                pass
        except MissingEvents as gap:
            if not hidden_blocks.learn_from(gap):
                raise
            self.rebuild()

    def rebuild(self) -> int:
        """Empties the copy, refills it from the chain's start, and returns the last block's number.

        It starts again whenever it finds a new block that the node leaves out of its logs.
        """
        while True:
            try:
                return self._rebuild()
            except MissingEvents as gap:
                if not hidden_blocks.learn_from(gap):
                    raise

    @transaction.atomic
    def _rebuild(self) -> int:
        """Makes one attempt to empty the copy and index the whole chain again.

        It is one transaction, so that readers keep the old copy until the new one is whole.
        """
        self._ahead = {}
        cursor = Cursor.objects.select_for_update().get()
        # Reading from the contract first stops us emptying the copy for a node without it.
        cursor.block = self.contract.read("deployed_in") - 1
        cursor.hash = ""
        cursor.save()
        reorg_recovery.rewind(reorg_recovery.last_sound_block(self.contract.node))
        with connection.cursor() as sql:
            for model in apps.get_models():
                if issubclass(model, Projected):
                    sql.execute(f"DELETE FROM {connection.ops.quote_name(model._meta.db_table)}")
        head = self.contract.node.head().number
        while self.step(head):
            pass
        return head

    def _fetch(self, block: int, block_hash: str, head: int, hidden: set[int]) -> Fetched:
        """Reads from the node the events of the next range of blocks after `block`.

        Returns them with the number and hash of the last block read, and the blocks that were read
        from receipts. Raises NodeError if the node's blocks changed meanwhile.
        """
        node = self.contract.node
        last = min(block + self.span, head)
        ends = node.block_hash(last)
        events, reached = self._events(block + 1, last)
        blocks = range(block + 1, reached + 1)
        events, reread = hidden_blocks.fill_in(self.contract, events, blocks, hidden)
        # A node that lags, or has just reorganised, may give too few events and no error.
        is_joined = not block_hash or node.block_hash(block) == block_hash
        reached_hash = ends if reached == last else node.block_hash(reached)
        if not (ends and reached_hash and is_joined and node.block_hash(last) == ends):
            raise NodeError("The node's blocks changed while they were being read.")
        if reached == last < head and len(events) <= EVENTS_PER_STEP / 2:
            self.span = min(self.span * 2, MAX_SPAN)
        return events, reached, reached_hash, reread

    def _events(self, first: int, head: int) -> tuple[list[Event], int]:
        """Returns the events of a range of blocks from `first` on, and the range's last block.

        The range shrinks if the node refuses it, and the next one shrinks if the blocks are busy.
        """
        while True:
            last = min(first + self.span - 1, head)
            try:
                events = self.contract.events(first, last)
                break
            except NodeError as error:
                # Also if it gave no answer, since too many full blocks can make it time out.
                self.span = max((last - first + 1) // 2, 1)
                if first == last or isinstance(error, NodeUnreachable):
                    raise
        if len(events) > EVENTS_PER_STEP:
            self.span = max(self.span // 2, 1)
        return events, last


def _note_checkpoint(event: Event) -> None:
    """Records the time at which this portal first indexed an event's block.

    A rebuild leaves the times as they were, and they never run backwards.
    """
    last = Checkpoint.objects.order_by("block").last()
    now = timezone.now().replace(microsecond=0)
    if not last or last.block < event.block:
        Checkpoint.objects.create(
            block=event.block, hash=event.block_hash, time=max(now, last.time) if last else now
        )

"""Runs the follower, the process that sends signed requests to the chain and indexes its events.

Several followers may start, but only one works at a time.
"""

import logging
import time
from collections.abc import Callable
from datetime import timedelta
from pathlib import Path

import psycopg
from django.conf import settings
from django.db import Error, connection, transaction
from django.db.models import Q
from django.dispatch import Signal
from django.utils import timezone
from eth_account import Account
from eth_account.signers.local import LocalAccount

from apps.ledger import copy_repair, database_outages, halt_detection, heartbeats, node_pool, outbox
from apps.ledger.contract import Contract, MissingEvents
from apps.ledger.indexer import Indexer
from apps.ledger.models import Audit, Cursor, Registry
from apps.ledger.node import Head, NodeError, NodeUnreachable
from apps.ledger.relayer import Relayer

LEADER_LOCK = 0x6441524B  # "dARK"
POLL_SECONDS = 0.5
EAGER_POLL_SECONDS = 0.05
HEARTBEAT = timedelta(seconds=5)
SURVEY_SECONDS = 5
PAUSE_AFTER_A_FAILURE = 2

# Sent before a follower's first step.
started = Signal()
# Sent after each step. A receiver returns True if it has more to do at once.
stepped = Signal()
logger = logging.getLogger(__name__)


def relayer_wallet() -> LocalAccount:
    """Loads the portal's own key, with which the relayer sends transactions."""
    wallet: LocalAccount = Account.from_key(Path(settings.RELAYER_KEY_FILE).read_text().strip())
    return wallet


class Follower:
    """The loop that relays signed requests, indexes blocks, and repairs the copy of the chain."""

    def __init__(self, contract: Contract, wallet: LocalAccount) -> None:
        self.node = contract.node
        self.indexer = Indexer(contract)
        self.relayer = Relayer(contract, wallet)
        self.repairer = copy_repair.Repairer(contract, self.indexer.rebuild)
        self._trouble = ""
        self._is_known_node = False
        self._next_survey = 0.0
        self._watch = halt_detection.Watch(self.node)
        self._has_started = False

    def step(self) -> bool:
        """Does one round of relaying, repairing and indexing.

        Returns True if there may be more to do at once. If the node fails, it is marked as
        unreachable and the round ends.
        """
        heartbeats.beat(heartbeats.FOLLOWER)
        if not self._has_started:
            Audit.objects.update(is_rebuild_futile=False)  # a new release may have the fix
            started.send(Follower)
            self._has_started = True
        try:
            self._survey()
            head = self.checked_head()
            self._note_head(head)
            has_more = _do_each(
                # First, so that the node has work while the last block is indexed.
                lambda: self.relayer.send(head),
                self.repairer.step,
                lambda: self._index(head),
                self.relayer.retire,
                lambda: any(answer for _receiver, answer in stepped.send(Follower)),
            )
        except NodeError as error:
            if str(error) != self._trouble:
                logger.warning("%s Requests will wait.", error)
            self._trouble = str(error)
            self._is_known_node = False
            Registry.objects.exclude(seen=None).update(seen=None)
            return False
        self._trouble = ""
        return has_more

    def checked_head(self) -> Head:
        """Returns the node's latest block, after checking that its chain has the copy's blocks.

        What we sent to any other chain would never be indexed. Raises NodeError for a node that is
        behind or of another chain. Blocks that the chain has replaced are dropped from the copy.
        """
        if not self._is_known_node and not node_pool.holds(Registry.objects.get(), self.node):
            raise NodeError("The node is of another chain than the one that this portal follows.")
        head = self.node.head()
        self._is_known_node = True
        self.indexer.agree_with(head)
        return head

    def run(self) -> None:
        """Runs the follower for ever, reconnecting whenever the database fails."""
        while True:
            try:
                self._lead()
            except (Error, psycopg.Error):
                # The lock went with the connection, so we must wait for it again.
                logger.exception("The database failed. Reconnecting.")
                connection.close()
                time.sleep(1)

    def _lead(self) -> None:
        """Waits for the lock that lets one follower work, and then takes steps for ever.

        When there is nothing to do, it sleeps until a request is accepted or the next poll is due.
        """
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_lock(%s)", [LEADER_LOCK])
            cursor.execute(f"LISTEN {outbox.WAKE_CHANNEL}")
        while True:
            if not self._step_or_pause():
                is_eager = self.relayer.is_waiting() and not self._trouble
                pause = EAGER_POLL_SECONDS if is_eager else POLL_SECONDS
                list(connection.connection.notifies(timeout=pause, stop_after=1))

    def _step_or_pause(self) -> bool:
        """Takes one follower step and, if the step fails, records the error and pauses.

        Only a database outage is raised, since a follower that had stopped could not report a
        failure.
        """
        try:
            return self.step()
        except Exception as error:
            if database_outages.is_outage(error):
                raise
            _note_failure(error)
            time.sleep(PAUSE_AFTER_A_FAILURE)
            return False

    def _index(self, head: Head) -> bool:
        """Indexes the next blocks, and records the time if the copy has caught up with the chain.

        Missing events start a repair. Returns True if there may be more to index.
        """
        try:
            with transaction.atomic():
                has_indexed = self.indexer.step(head.number)
        except MissingEvents as gap:
            copy_repair.note_gap(gap)
            # If nothing is in doubt, the hidden block is ahead of the cursor and will be read next.
            if self.repairer.step() or not copy_repair.doubt():
                return True
            raise
        now = timezone.now()
        is_news = Q(caught_up=None) | Q(caught_up__lt=now - HEARTBEAT)
        is_caught_up = Q(head__lte=Cursor.objects.values("block"))
        Registry.objects.filter(is_news, is_caught_up).update(caught_up=now)
        return has_indexed

    def _note_head(self, head: Head) -> None:
        """Stores the chain's latest block, when the node was seen, and whether the chain halted."""
        now = timezone.now()
        if Registry.objects.exclude(head=head.number).update(
            head=head.number,
            block_gas_limit=head.gas_limit,
            seen=now,
            head_since=now,
            is_halted=False,
        ):
            return
        if Registry.objects.filter(Q(seen=None) | Q(seen__lt=now - HEARTBEAT)).update(seen=now):
            Registry.objects.update(is_halted=self._watch.is_halted(head))

    def _survey(self) -> None:
        """Asks each node for its latest block and stores the answers.

        It does so every few seconds, or at every step while the node is failing.
        """
        if isinstance(self.node, node_pool.Nodes) and (
            self._trouble or time.monotonic() > self._next_survey
        ):
            self._next_survey = time.monotonic() + SURVEY_SECONDS
            heads = self.node.survey()
            Registry.objects.exclude(node_heads=heads).update(node_heads=heads)


def _do_each(*jobs: Callable[[], bool]) -> bool:
    """Calls every job even if one fails, and then records and raises the first failure.

    A database outage or an unreachable node stops the remaining jobs. Returns True if any job says
    that it has more to do.
    """
    has_more = False
    failures = []
    for job in jobs:
        try:
            has_more |= job()
        except Exception as error:
            if database_outages.is_outage(error):
                raise
            failures.append(error)
            if isinstance(error, NodeUnreachable):
                break
    if failures:
        _note_failure(failures[0])
        raise failures[0]
    Registry.objects.exclude(follower_problem="").update(follower_problem="")
    return has_more


def _note_failure(error: Exception) -> None:
    """Stores an error as the follower's current problem, and logs it if new and not a node's."""
    problem = database_outages.describe(error)
    is_news = Registry.objects.exclude(follower_problem=problem).update(follower_problem=problem)
    if is_news and not isinstance(error, NodeError):
        logger.error("The follower failed, and will try again.", exc_info=error)

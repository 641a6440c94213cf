"""Tells whether the database's copy of the chain is fresh enough to say that a thing is absent."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta

from django.utils import timezone
from django.utils.translation import gettext as _

from apps.identifiers.noid import record_id
from apps.ledger import copy_repair
from apps.ledger.contract import Contract
from apps.ledger.models import Cursor, Registry
from apps.ledger.node import NodeError
from apps.ledger.node_pool import configured_contract
from apps.limits.rates import Rate, TooOften

ASKING_THE_NODE = Rate("ask the node", per_minute=600)
FRESH_FOR = timedelta(seconds=15)
NODE_PATIENCE_SECONDS = 2
# Only two threads may ask at once, so that a node that hangs does not hold up every page.
_askers = threading.BoundedSemaphore(2)


class CannotTell(Exception):
    """Raised when the portal cannot answer for sure, since its copy of the chain may be behind."""

    retry_after = 30

    def __str__(self) -> str:
        return _("This portal cannot reach the consortium's latest records. Try again shortly.")


class NodeBusy(NodeError):
    """Raised when too many web requests are already waiting for the chain's node."""


@contextmanager
def asking_the_node() -> Iterator[Contract]:
    """Yields the registry contract, with a short timeout, for use while answering a web request.

    Raises NodeBusy if two other requests in this process are waiting for the node already.
    """
    if not _askers.acquire(blocking=False):
        raise NodeBusy("Other requests are waiting for the node.")
    try:
        yield configured_contract(NODE_PATIENCE_SECONDS)
    finally:
        _askers.release()


def is_fresh() -> bool:
    """Tells whether the copy had every block a moment ago, and is not known to be wrong."""
    recently = timezone.now() - FRESH_FOR
    is_following = Registry.objects.filter(caught_up__gt=recently).exclude(seen=None).exists()
    return is_following and not copy_repair.doubt()


def require() -> None:
    """Raises CannotTell unless the database's copy of the chain is up to date.

    The copy counts as up to date if it had every block a moment ago, or a node says that there is
    no later block. A copy that is known to be wrong never does.
    """
    if is_fresh():
        return
    try:
        with asking_the_node() as contract:
            head = contract.node.head().number
    except NodeError as error:
        raise CannotTell from error
    if head > Cursor.objects.get().block or copy_repair.doubt():
        raise CannotTell


def require_latest(noid: str, version: int) -> None:
    """Raises CannotTell unless the registry has no version of the record later than `version`.

    Version 0 stands for no record. If the node is busy, or has been asked too often, a fresh copy
    of the chain is taken as enough.
    """
    try:
        with asking_the_node() as contract:
            ASKING_THE_NODE.spend()
            is_latest = contract.read("record", record_id(noid))[2] <= version
    except (TooOften, NodeBusy):
        is_latest = is_fresh()
    except NodeError:
        is_latest = False
    if not is_latest:
        raise CannotTell

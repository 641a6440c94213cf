"""Uses several nodes of one chain as if they were one, switching when a node fails or lags."""

from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from functools import cache
from typing import Any

from django.conf import settings
from eth_abi.exceptions import DecodingError

from apps.ledger.contract import Contract
from apps.ledger.models import Registry
from apps.ledger.node import TIMEOUT_SECONDS, Node, NodeError, NodeUnreachable, Reverted

# How long a survey waits for the other nodes, once one node has answered.
STRAGGLER_SECONDS = 1
# In blocks. The node in use may seem this far behind only because it was asked a moment earlier.
TOLERATED_LAG = 1


class Nodes(Node):
    """A client for several nodes of one chain, which keeps to one node until it fails or lags."""

    def __init__(self, urls: Sequence[str], timeout: float = TIMEOUT_SECONDS) -> None:
        self.members = [Node(url, timeout) for url in urls]
        self.is_fit: Callable[[Node], bool] = lambda node: True
        self._current = self.members[0] if len(urls) == 1 else None
        self._asking: dict[Node, Future[int | None]] = {}
        self._threads = ThreadPoolExecutor(len(urls) or 1)

    def rpc(self, method: str, *params: Any) -> Any:
        """Makes a JSON-RPC call to the node in use, or to another node if it does not answer.

        Whoever reads blocks must check their hashes, since the node may change between calls.
        """
        if node := self._current:
            try:
                return node.rpc(method, *params)
            except NodeUnreachable:
                if len(self.members) == 1:
                    raise
                self._current = None
        self.survey()
        if not (node := self._current):
            raise NodeUnreachable("No node of this chain answered.")
        return node.rpc(method, *params)

    def logs_in_receipts(self, address: str, number: int) -> list[dict[str, Any]]:
        """Returns a contract's logs in one block, read from receipts or else from another node.

        The other nodes are asked if the block may have such logs and the node in use gives none.
        """
        header = self.header(number)
        if not header.transactions or not header.may_have_logs_of(address):
            return []
        failure = None
        try:
            if logs := super().logs_in_receipts(address, number):
                return logs
        except NodeError as error:
            failure = error
        for node in (each for each in self.members if each is not self._current):
            with suppress(NodeError):
                logs = node.logs(address, number, number) or node.logs_in_receipts(address, number)
                if logs and all(log["blockHash"] == header.hash for log in logs):
                    return logs
        if failure:
            raise failure
        return []

    def survey(self) -> list[int | None]:
        """Returns each node's latest block number, or None for a node that gives no usable answer.

        If the node in use has failed or fallen behind, it also switches to the most advanced node.
        """
        for node in self.members:
            # A node that hangs is not asked again meanwhile.
            if node not in self._asking or self._asking[node].done():
                self._asking[node] = self._threads.submit(self._head_of, node)
        futures = [self._asking[node] for node in self.members]
        pending = set(futures)
        while pending and all(each.result() is None for each in futures if each.done()):
            pending = wait(pending, return_when=FIRST_COMPLETED).not_done
        wait(pending, STRAGGLER_SECONDS)
        heads = [each.result() if each.done() else None for each in futures]
        alive = {
            node: head for node, head in zip(self.members, heads, strict=True) if head is not None
        }
        if alive and (
            self._current not in alive or alive[self._current] < max(alive.values()) - TOLERATED_LAG
        ):
            self._current = max(alive, key=alive.__getitem__)
        return heads

    def _head_of(self, node: Node) -> int | None:
        """Returns a node's latest block number, or None if it fails or is of another chain."""
        try:
            return node.head().number if self.is_fit(node) else None
        except NodeError:
            return None


def holds(registry: Registry, node: Node) -> bool:
    """Tells whether a node is on the chain of the given registry, and has that very contract.

    On another chain, the indexer's cursor would run past events that it never saw.
    """
    try:
        found = node.chain_id(), Contract(node, registry.address).read("deployed_in")
    except (Reverted, DecodingError):
        return False
    return found == (registry.chain_id, registry.deployed_in)


@cache
def _shared(urls: tuple[str, ...], timeout: float) -> Nodes:
    """Returns this process's one pool of nodes for the given URLs and timeout."""
    return Nodes(urls, timeout)


def configured_node(timeout: float = TIMEOUT_SECONDS) -> Nodes:
    """Returns the shared pool of the nodes that the `CHAIN_RPC_URLS` setting lists."""
    return _shared(tuple(settings.CHAIN_RPC_URLS), timeout)


def configured_contract(timeout: float = TIMEOUT_SECONDS) -> Contract:
    """Returns the registry contract that this portal follows, read through the configured nodes."""
    registry = Registry.objects.get()
    nodes = configured_node(timeout)
    nodes.is_fit = lambda node: holds(registry, node)
    return Contract(nodes, registry.address)

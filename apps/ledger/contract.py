"""Deploys the registry contract, and reads its storage and its events through a node."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, Self

from eth_account.signers.local import LocalAccount

from apps.ledger import abi
from apps.ledger.node import Node, NodeError

DEPLOYMENT_PATIENCE_SECONDS = 120
POSITIONS_PER_BLOCK = 2**20


class MissingEvents(NodeError):
    """Raised when the events that a node returned depend on earlier events that it left out."""

    def __init__(self, message: str, block: int | None = None) -> None:
        super().__init__(f"{message} The node seems to have left a block out of its logs.")
        self.block = block


@dataclass(frozen=True)
class Event:
    """One decoded event of the registry contract, with its block, transaction, time and signer."""

    name: str
    members: dict[str, Any]
    """The event's fields, by name."""
    block: int
    position: int
    """The event's index among the logs of its block."""
    transaction: str
    time: datetime
    signer: str
    """The wallet that signed the request behind the event; "" for the events of the deployment."""
    block_hash: str = ""

    def __getitem__(self, member: str) -> Any:
        return self.members[member]

    @property
    def place(self) -> int:
        """Returns a number, made of the block and position, that orders all events on the chain."""
        return self.block * POSITIONS_PER_BLOCK + self.position


@dataclass(frozen=True)
class Contract:
    """The registry contract at one address, read through one node."""

    node: Node
    address: str

    @classmethod
    def deploy(
        cls,
        node: Node,
        sender: LocalAccount,
        naan: str,
        governors: Sequence[str],
        threshold: int,
        prefix_lengths: tuple[int, int] = (2, 2),
    ) -> Self:
        """Deploys a new registry contract, waits until it is mined, and returns it.

        The sender gets no rights in the new registry.
        """
        data = abi.deployment([naan.encode(), *prefix_lengths, governors, threshold])
        gas = node.dry_run(sender.address, None, data)
        transaction = node.sign(sender, node.mined_count(sender.address), None, data, gas)
        node.broadcast(transaction.raw)
        give_up = time.monotonic() + DEPLOYMENT_PATIENCE_SECONDS
        while not (receipt := node.receipt(transaction.hash)) and time.monotonic() < give_up:
            time.sleep(0.2)
        if not receipt or receipt["status"] != "0x1":
            raise NodeError(f"The registry was not deployed by transaction {transaction.hash}.")
        return cls(node, abi.checksummed(receipt["contractAddress"]))

    def read(self, function: str, *arguments: Any, block: int | None = None) -> Any:
        """Returns the result of a read-only contract function, at `block` or else the latest."""
        result = self.node.call(self.address, abi.encode_call(function, arguments), block)
        if not result:
            raise NodeError(f"The node has no registry at {self.address}.")
        return abi.decode_result(function, result)

    def events(self, first_block: int, last_block: int) -> list[Event]:
        return _decode(self.node.logs(self.address, first_block, last_block))

    def has_logs_in(self, block: int) -> bool:
        """Tells whether the node's logs hold any event of the registry in the given block.

        It asks only for the small event that starts each call, and so fetches no document.
        """
        openings = [abi.topic("PartApplied"), abi.topic("RegistryDeployed")]
        return bool(self.node.logs(self.address, block, block, openings))

    def events_in_receipts(self, block: int) -> list[Event]:
        """Returns the registry's events in one block, read from the transactions' receipts.

        This is for a block that a node leaves out of its logs.
        """
        return _decode(self.node.logs_in_receipts(self.address, block))

    def events_about(self, name: str, key: bytes, block: int) -> list[Event]:
        """Returns one block's events that have this name and concern one record or linked block.

        `key` is the record's id or the linked block's digest. If the node's logs have no such
        event, the transactions' receipts are read instead.
        """
        topics = [abi.topic(name), abi.to_hex(key)]
        logs = self.node.logs(self.address, block, block, *topics)
        if not logs:
            in_receipts = self.node.logs_in_receipts(self.address, block)
            logs = [log for log in in_receipts if log["topics"][:2] == topics]
        return _decode(logs)


def _decode(logs: Sequence[dict[str, Any]]) -> list[Event]:
    """Turns a node's raw logs into Events, each with the signer and time of its call."""
    events = []
    signer = ""
    moment = datetime.min.replace(tzinfo=UTC)
    for log in logs:
        name, fields = abi.decode_event(log["topics"], log["data"])
        # Every call first logs an event that has the time, which saves fetching its block.
        if "time" in fields:
            signer = fields.get("signer", "")
            moment = datetime.fromtimestamp(fields["time"], UTC)
        place = int(log["blockNumber"], 16), int(log["logIndex"], 16)
        events.append(
            Event(name, fields, *place, log["transactionHash"], moment, signer, log["blockHash"])
        )
    return events

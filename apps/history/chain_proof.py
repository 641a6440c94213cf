"""Reads a record's whole history from a node, and checks it against the contract's storage.

It looks up each of the record's blocks directly, and uses no database.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from hashlib import sha256

from eth_abi.abi import encode
from eth_hash.auto import keccak

from apps.authorities.models import Authority
from apps.identifiers.noid import record_id
from apps.ledger.contract import Contract, Event
from apps.records import apply_event, document_blocks
from apps.records.models import Record
from apps.sections.models import Section


class BrokenProof(Exception):
    """Raised when the events that a node returned do not match the contract's storage."""


@dataclass(frozen=True)
class Proof:
    """All the events of one record, read from a node and checked against the contract's hash."""

    contract: Contract
    events: list[Event]
    """The record's events, oldest first."""
    _stored: dict[bytes, Event] = field(default_factory=dict, compare=False)
    """A cache of linked blocks by digest, since a version shares most of them with the last."""

    def states(self) -> Iterator[Record]:
        """Yields the record as each of its events left it, oldest first, as unsaved Records."""
        record = None
        for event in self.events:
            record = apply_event.apply(record, event, partial(self._block, event), self._noid_of)
            yield record

    def latest(self) -> Record:
        """Returns the record's present state on the chain, as an unsaved Record.

        Its section and authority have only the details that the contract's storage holds.
        """
        *_, record = self.states()
        authority, closed, stem = self.contract.read("section_at", record.section_id)
        naan, shoulder = stem.decode().split("/")
        prefix = self.contract.read("authority_at", authority)[1].decode()
        owner = Authority(id=authority, naan=naan, prefix=prefix, name=prefix)
        record.section = Section(record.section_id, shoulder=shoulder, name=shoulder, closed=closed)
        record.section.authority = owner
        return record

    def _block(self, reader: Event, digest: bytes) -> bytes | None:
        """Returns a linked block's bytes if it was stored before the event `reader`, or None."""
        if not (stored := self._stored.get(digest) or self._storing_event(digest)):
            return None
        if len(self._stored) > 2 * document_blocks.MAX_LINKS:
            self._stored.clear()
        self._stored[digest] = stored
        return bytes(stored["data"]) if stored.place < reader.place else None

    def _storing_event(self, digest: bytes) -> Event | None:
        """Returns the event that stored the linked block with this digest, or None if none did.

        Raises BrokenProof if the node lacks the event, or its data does not match the digest.
        """
        if not (block := self.contract.read("stored_in", digest)):
            return None
        stored = self.contract.events_about("BlockStored", digest, block)
        if not stored or sha256(stored[0]["data"]).digest() != digest:
            raise BrokenProof(f"Block {block} lacks the linked block that storage says it holds.")
        return stored[0]

    def _noid_of(self, pid_hash: bytes) -> str:
        """Returns the noid of the record with this id, read from the record's latest events."""
        block = self.contract.read("record", pid_hash)[3]
        for event in self.contract.events_about("RecordChanged", pid_hash, block):
            if keccak(event["noid"]) == pid_hash:
                return str(event["noid"].decode())
        raise BrokenProof("The record that it was merged into cannot be found.")


def read(contract: Contract, noid: str) -> Proof | None:
    """Reads and checks a record's whole history from a node, and returns it as a Proof.

    Returns None if the registry has no such record. Raises BrokenProof if the check fails.
    """
    pid_hash = record_id(noid)
    state = contract.read("record", pid_hash)
    while state[2]:
        head = contract.read("head", pid_hash)
        again = contract.read("record", pid_hash)
        if again == state:  # otherwise the record changed between the two reads
            events = _walk_back(contract, pid_hash, state[3])[: state[2]]
            _check(events, pid_hash, head)
            return Proof(contract, events)
        state = again
    return None


def _walk_back(contract: Contract, pid_hash: bytes, block: int) -> list[Event]:
    """Returns a record's events, oldest first, by following their links back from `block`."""
    newest_first: list[Event] = []
    while block:
        events = contract.events_about("RecordChanged", pid_hash, block)
        if not events or events[0]["previous_block"] >= block:
            raise BrokenProof(f"Block {block} lacks the version that it should hold.")
        newest_first += reversed(events)
        block = events[0]["previous_block"]
    return newest_first[::-1]


def _check(events: list[Event], pid_hash: bytes, head: bytes) -> None:
    """Raises BrokenProof unless a record's events hash to `head`, the value the contract stores.

    It repeats `_add_version` of contracts/records.vy, which takes in each document's hash.
    """
    link = bytes(32)
    for event in events:
        numbers = [event["section"], event["status"], event["version"], event.block]
        numbers += [int(event.signer, 16), event["action"], event["target"], event["time"]]
        words = encode(["uint256"] * len(numbers), numbers)
        link = keccak(link + keccak(event["noid"]) + words + sha256(event["body"]).digest())
    if link != head or any(event["record"] != pid_hash for event in events):
        raise BrokenProof("Its versions do not add up to the hash in the contract's storage.")

"""The parts of a request, encoded and hashed as the contracts do. One part is one transaction."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import astuple, dataclass, replace
from enum import IntEnum
from typing import Any, ClassVar, Self

from eth_abi.abi import decode, encode
from eth_abi.exceptions import DecodingError
from eth_hash.auto import keccak

from apps.ledger import abi

MAX_CHANGES = 64
MAX_BODY = 32_768
MAX_DATA = MAX_BODY + 255
MAX_DETAILS = 8192
# Of the largest part that the contract takes: five words a change, and a few more around them.
MAX_PACKED_BYTES = MAX_DATA + 32 * (5 * MAX_CHANGES + 8)
NO_LINK = bytes(32)

# Upper bounds, for dividing a batch into parts that fit a block.
PART_GAS = 200_000
CHANGE_GAS = 100_000
BYTE_GAS = 48
OLD_NOID_BYTE_GAS = 3_500
MAX_TRANSACTION_GAS = 2**24  # from the Osaka fork on


class Action(IntEnum):
    """The constants of contracts/records.vy."""

    RESERVE = 1
    MINT = 2
    REGISTER_RESERVED = 3
    REGISTER = 4
    PUBLISH = 5
    EDIT = 6
    WITHDRAW = 7
    RESTORE = 8
    MERGE = 9
    RETIRE = 10
    TRANSFER = 11
    ACCEPT = 12
    OFFER = 13
    DECLINE = 14
    STORE_BLOCK = 15

    @property
    def carries_document(self) -> bool:
        return self <= Action.EDIT


class ActKind(IntEnum):
    """The constants of contracts/acts.vy."""

    ADMIT_AUTHORITY = 1
    SUSPEND_AUTHORITY = 2
    REINSTATE_AUTHORITY = 3
    REPLACE_ADMINS = 4
    CHANGE_GOVERNORS = 5
    GRANT_NAMESPACE = 6
    DESCRIBE_AUTHORITY = 7
    CHANGE_ADMINS = 8
    CREATE_SECTION = 9
    DESCRIBE_SECTION = 10
    CLOSE_SECTION = 11
    REOPEN_SECTION = 12
    CHANGE_CURATORS = 13
    INVITE = 14
    CANCEL_INVITATION = 15
    ACCEPT_INVITATION = 16
    WITHDRAW_APPROVAL = 17


class MalformedPart(ValueError):
    pass


@dataclass(frozen=True)
class Change:
    action: Action
    noid: str = ""
    version: int = 0
    body: bytes = b""
    target: int = 0

    @property
    def data(self) -> bytes:
        return self.noid.encode() + self.body

    @property
    def gas(self) -> int:
        is_old = self.action in (Action.REGISTER, Action.REGISTER_RESERVED)
        return CHANGE_GAS + BYTE_GAS * len(self.data) + OLD_NOID_BYTE_GAS * len(self.noid) * is_old


@dataclass(frozen=True)
class RecordsPart:
    function: ClassVar[str] = "write_records"

    section: int
    changes: tuple[Change, ...]
    skip_refused: bool = False

    @property
    def gas(self) -> int:
        return PART_GAS + sum(change.gas for change in self.changes)

    def arguments(self) -> tuple[Any, ...]:
        changes = [
            (each.action, each.version, each.target, len(each.noid.encode()), len(each.body))
            for each in self.changes
        ]
        data = b"".join(change.data for change in self.changes)
        return self.section, self.skip_refused, changes, data

    @classmethod
    def from_arguments(cls, arguments: Sequence[Any]) -> Self:
        section, skip_refused, headers, data = arguments
        changes, end = [], 0
        for action, version, target, noid_size, body_size in headers:
            noid, start = data[end : end + noid_size].decode(), end + noid_size
            end = start + body_size
            changes.append(Change(Action(action), noid, version, data[start:end], target))
        return cls(section, tuple(changes), skip_refused)

    def hash(self) -> bytes:
        section, skip_refused, changes, data = self.arguments()
        # Their ABI encoding, which eth_abi would take a hundred times as long over.
        numbers = (32, len(changes), *(number for change in changes for number in change))
        changes_hash = keccak(b"".join(number.to_bytes(32) for number in numbers))
        return keccak(
            encode(
                ["bytes32", "uint256", "bool", "bytes32", "bytes32"],
                [keccak(b"dARK records"), section, skip_refused, changes_hash, keccak(data)],
            )
        )


@dataclass(frozen=True)
class Act:
    kind: ActKind
    subject: int = 0
    added: str = abi.ZERO_ADDRESS
    removed: str = abi.ZERO_ADDRESS
    threshold: int = 0
    naan: bytes = b""
    prefix: bytes = b""
    details: bytes = b""

    def encode(self) -> bytes:
        return encode([_argument_types(ActPart.function)[1]], [astuple(self)])

    @classmethod
    def decode(cls, encoded: bytes) -> Self:
        return cls.from_members(decode([_argument_types(ActPart.function)[1]], encoded)[0])

    @classmethod
    def from_members(cls, members: Sequence[Any]) -> Self:
        kind, subject, added, removed, *others = members
        return cls(
            ActKind(kind), subject, abi.checksummed(added), abi.checksummed(removed), *others
        )


@dataclass(frozen=True)
class ActPart:
    function: ClassVar[str] = "govern"

    act: Act
    proposal: int = 0

    def arguments(self) -> tuple[Any, ...]:
        return self.proposal, astuple(self.act)

    @classmethod
    def from_arguments(cls, arguments: Sequence[Any]) -> Self:
        proposal, members = arguments
        return cls(Act.from_members(members), proposal)

    def hash(self) -> bytes:
        return keccak(keccak(b"dARK act") + self.proposal.to_bytes(32) + keccak(self.act.encode()))


Part = RecordsPart | ActPart


def pack(part: Part) -> bytes:
    return encode(_argument_types(part.function), part.arguments())


def unpack(function: str, packed: bytes) -> Part:
    """Raises MalformedPart."""
    for kind in (RecordsPart, ActPart):
        if kind.function == function:
            try:
                return kind.from_arguments(decode(_argument_types(function), packed))
            except (DecodingError, OverflowError, ValueError) as error:
                raise MalformedPart(function) from error
    raise MalformedPart(function)


def links(parts: Sequence[Part]) -> list[bytes]:
    """Each part's link, then NO_LINK. A signature over the first one covers every part."""
    return chain([part.hash() for part in parts])


def chain(hashes: Sequence[bytes]) -> list[bytes]:
    backwards = [NO_LINK]
    for part_hash in reversed(hashes):
        backwards.append(keccak(part_hash + backwards[-1]))
    return backwards[::-1]


class Divider:
    """Puts changes, in order, into the fewest parts that the contract and a block can take."""

    def __init__(self, section: int, block_gas_limit: int, skip_refused: bool = False) -> None:
        self._template = RecordsPart(section, (), skip_refused)
        self._limit = min(block_gas_limit, MAX_TRANSACTION_GAS)
        self._changes: list[Change] = []
        self._count, self._size, self._gas = 0, 0, PART_GAS

    @property
    def place(self) -> tuple[int, int]:
        """Of the latest change: its part, and its position there."""
        return self._count, len(self._changes) - 1

    def add(self, change: Change) -> list[RecordsPart]:
        """The part before it, if that had no room."""
        size, gas = len(change.data), change.gas
        is_full = len(self._changes) == MAX_CHANGES or self._size + size > MAX_DATA
        finished = self.finish() if is_full or self._gas + gas > self._limit else []
        self._changes.append(change)
        self._size, self._gas = self._size + size, self._gas + gas
        return finished

    def finish(self) -> list[RecordsPart]:
        if not self._changes:
            return []
        part = replace(self._template, changes=tuple(self._changes))
        self._changes, self._count, self._size, self._gas = [], self._count + 1, 0, PART_GAS
        return [part]


def divide(section: int, changes: Iterable[Change], block_gas_limit: int) -> Iterator[RecordsPart]:
    divider = Divider(section, block_gas_limit)
    for change in changes:
        yield from divider.add(change)
    yield from divider.finish()


def _argument_types(function: str) -> list[str]:
    """Both functions start with the request, its signature and the next link."""
    return abi.input_types(function)[3:]

"""Defines what all file readers share: the entry that they yield, their errors and size limits."""

import json
import logging
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from hashlib import blake2b
from typing import Any

from django.utils.translation import gettext as _

MAX_FILE_BYTES = 200 * 2**20
MAX_UNPACKED_BYTES = 600 * 2**20
MAX_ROWS = 250_000
# An entry's status if its source does not show it to the public, or has a word that we do not know.
NOT_PUBLIC = "not public"
UNKNOWN = "unknown"

logger = logging.getLogger(__name__)


class Unreadable(Exception):
    """Raised when a file as a whole cannot be imported. The message says why, and what to do."""


class OverLimit(Unreadable):
    """Raised when reading on would take too much time or memory.

    Inside `guarded` it fails only the current record, and not the whole file.
    """


@dataclass
class Entry:
    """One record as read from an imported file, such as a sheet's row, with any notes or error."""

    number: int
    """The row's number as a spreadsheet shows it or, in other files, the record's place from 1."""
    members: dict[str, Any] = field(default_factory=dict)
    """The fields of the record's document, by name."""
    ark: str = ""
    loose_arks: list[str] = field(default_factory=list)
    """The ARKs found among the record's identifiers. Each may be its own, or another issuer's."""
    source_id: str = ""
    status: str = ""
    """One of our records' statuses, NOT_PUBLIC, UNKNOWN, or "deleted" if the source dropped it."""
    status_word: str = ""
    """What the source calls that status, such as "Declined" or "publish: FALSE"."""
    take_down: str = ""
    """Why the service that issued its ARK has taken it down, if it has."""
    other_page: str = ""
    """The next best link, in case the first only resolves the record's own ARK."""
    other_arks: dict[str, str] = field(default_factory=dict)
    """The ARKs that its source gave to its files or its issue, each with its link or ""."""
    cells: dict[str, str] = field(default_factory=dict)
    """The row's cells as they were written, by target. Kept only if the row has an ARK."""
    compound_values: dict[str, Any] = field(default_factory=dict)
    """What each cell that holds only a part of its field says, by target. See `compound_cells`."""
    fingerprint: int = 0
    """A hash of the record as the file has it, which does not depend on how it is read."""
    is_whole: bool = False
    """Whether the file gave a whole document in our own format, not pieced together from values."""
    has_only_mirrors: bool = False
    """Whether the entry gives mirrors but no main link, so a known record keeps its main link."""
    is_date_doubtful: bool = False
    notes: list[str] = field(default_factory=list)
    error: str = ""


@dataclass(frozen=True)
class Choices:
    """The user's choices of how to read a file: its encoding, date order and column mapping."""

    encoding: str = ""
    date_order: str = ""
    """Whether the day or the month comes first in dates: "dmy", "mdy", or "" if not chosen."""
    mapping: dict[str, str] = field(default_factory=dict)
    """The target chosen for each column, by the normal form of the column's name."""
    remembered: dict[str, tuple[str, int]] = field(default_factory=dict)
    """The targets chosen for columns of earlier files, each with the hash of that file's layout."""


@dataclass
class Survey:
    """What was found out about a file while reading it, such as its format and columns."""

    format: str = ""
    encoding: str = ""
    """The file's encoding if it had to be guessed, or else ""."""
    has_ambiguous_dates: bool = False
    columns: list[dict[str, Any]] = field(default_factory=list)
    """For each column of a sheet, its name, key, target, sample, samples and is_links."""
    layout: int = 0
    """A hash of the keys of a sheet's columns, which recognises sheets that have the same ones."""
    notices: list[str] = field(default_factory=list)
    statuses: dict[str, dict[str, Any]] = field(default_factory=dict)
    """For each status that only a curator can tell, its `word`, its `rows` and any `is_public`."""


def fingerprint(texts: Iterable[str]) -> int:
    """Returns a 64-bit hash of some texts, ignoring their order and any blank ones.

    These hashes are stored, so the way of making them must never change.
    """
    joined = "\0".join(sorted(filter(None, map(str.strip, texts))))
    return int.from_bytes(
        blake2b(joined.encode(errors="replace"), digest_size=8).digest(), signed=True
    )


def fingerprint_of_parsed(record: object) -> int:
    """Returns the fingerprint of a record's lists and dicts, in which only a list has an order."""
    return fingerprint([json.dumps(record, ensure_ascii=False, sort_keys=True)])


def guarded(read: Callable[..., Entry], number: int, *arguments: Any) -> Entry:
    """Calls `read` for one record, and returns an entry with an error if the parsing fails.

    So whatever a parser trips on spoils that record alone, and not the file.
    """
    try:
        return read(number, *arguments)
    except OverLimit as error:
        return Entry(number, error=str(error))
    except (ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError):
        logger.exception("Record %s of a file could not be read.", number)
        return Entry(number, error=_("This record has something that we cannot read."))

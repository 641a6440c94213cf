"""What every reader yields, and the limits that they all keep."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from django.utils.translation import gettext as _

MAX_FILE_BYTES = 200 * 2**20
MAX_UNPACKED_BYTES = 600 * 2**20
MAX_ROWS = 250_000

logger = logging.getLogger(__name__)


class Unreadable(Exception):
    """The file as a whole cannot be imported. The message says why, and what to do."""


class OverLimit(Unreadable):
    """Reading on would cost too much. Within `guarded`, it spoils only that record."""


@dataclass
class Entry:
    """One row of a sheet, or one record of any other file."""

    number: int
    """As a spreadsheet numbers it or, in other files, counting from 1."""
    members: dict[str, Any] = field(default_factory=dict)
    ark: str = ""
    loose_arks: list[str] = field(default_factory=list)
    """Found among its identifiers. Each may be its own ARK here, or another issuer's."""
    source_id: str = ""
    status: str = ""
    """One of ours, or "deleted" if its source has dropped it."""
    cells: dict[str, str] = field(default_factory=dict)
    """As they were written, by target. Kept only with an ARK."""
    fingerprint: int = 0
    """Of a sheet's cells, however they are mapped and read."""
    is_whole: bool = False
    """It is one of our documents, so its members need no piecing together."""
    has_only_mirrors: bool = False
    """Its links do not include the one that a known record leads to."""
    is_date_doubtful: bool = False
    notes: list[str] = field(default_factory=list)
    error: str = ""


@dataclass(frozen=True)
class Choices:
    """What a person can settle when a file does not."""

    encoding: str = ""
    date_order: str = ""
    """Either "dmy" or "mdy"."""
    mapping: dict[str, str] = field(default_factory=dict)
    """Targets, by the normal form of a column's name."""
    remembered: dict[str, tuple[str, int]] = field(default_factory=dict)
    """The same from earlier files, each with the layout that it was chosen for."""


@dataclass
class Survey:
    """What was found out about a file while reading it."""

    format: str = ""
    encoding: str = ""
    """Set if it had to be guessed."""
    has_ambiguous_dates: bool = False
    columns: list[dict[str, str]] = field(default_factory=list)
    """Of a sheet: each one's name, key, target and a sample."""
    layout: int = 0
    """The hash of those keys."""
    notices: list[str] = field(default_factory=list)


def guarded(read: Callable[..., Entry], number: int, *arguments: Any) -> Entry:
    """Whatever a parser trips on spoils that record alone."""
    try:
        return read(number, *arguments)
    except OverLimit as error:
        return Entry(number, error=str(error))
    except (ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError):
        logger.exception("Record %s of a file could not be read.", number)
        return Entry(number, error=_("This record has something that we cannot read."))

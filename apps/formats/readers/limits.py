"""Sets and checks the limits on one record in an imported file, and makes the errors for them.

A reader checks these before it works on a record, so that a small file cannot cost a great deal.
Each is above what a valid record needs: 2 MB, or six times that if every character is escaped.
"""

import re

from django.utils.translation import gettext as _

from apps.formats.readers.entries import OverLimit

MAX_RECORD_CHARACTERS = 16 * 2**20
MAX_VALUES = 500_000
MAX_DEPTH = 100
# Further elements of an EZID record are kept, but fill no field.
MAX_ELEMENTS_READ = 1000
# Excel can save 1,048,576 rows, however few of them are filled.
MAX_LINES = 2_000_000


def check_length(characters: int) -> None:
    if characters > MAX_RECORD_CHARACTERS:
        raise too_long()


def check_values(count: int) -> None:
    """Raises OverLimit if `count` is more values than one record may have."""
    if count > MAX_VALUES:
        raise too_many_values()


def check_depth(depth: int) -> None:
    if depth > MAX_DEPTH:
        raise too_deep()


def split(separator: str | re.Pattern[str], text: str) -> list[str]:
    """Splits as `re.split` does, but raises OverLimit before the list grows too long."""
    pieces = re.split(separator, text, maxsplit=MAX_VALUES)
    check_values(len(pieces))
    return pieces


def too_long() -> OverLimit:
    return OverLimit(_("This record is too long. A record can hold 2 MB."))


def too_many_values() -> OverLimit:
    return OverLimit(_("This record has too many names, keywords or other values. Shorten it."))


def too_deep() -> OverLimit:
    return OverLimit(
        _("This record is nested too deeply: it has too many brackets or tags inside one another.")
    )


def too_many_lines() -> OverLimit:
    return OverLimit(
        _("The file has more than 2,000,000 lines. Remove the empty ones, or split the file.")
    )


def stopped_at(number: int, cause: OverLimit) -> OverLimit:
    """Returns the error that refuses a whole file because one record is over a limit.

    It is for formats in which a record cannot be skipped.
    """
    message = _("The file cannot be read from its record %(number)s on. %(cause)s")
    return OverLimit(message % {"number": number, "cause": cause})

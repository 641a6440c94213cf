"""Suggests and checks prefixes: the letters that authorities and sections have in their ARKs."""

from collections.abc import Container
from itertools import product

from django.utils.translation import gettext as _

from apps.identifiers.noid import LETTERS
from apps.ledger.refusals import BadPrefix, PrefixTaken


def suggest(length: int, taken: Container[str]) -> str:
    """Returns the first prefix of the given length that is not taken, or "" if all are taken.

    The choice ignores the owner's name, since an ARK lasts better if its letters mean nothing.
    """
    candidates = map("".join, product(LETTERS, repeat=length))
    return next((prefix for prefix in candidates if prefix not in taken), "")


def check(prefix: str, length: int, taken: Container[str]) -> None:
    """Refuses a prefix that is taken or has the wrong length or letters, and names a free one."""
    free = suggest(length, taken)
    if not free:
        raise PrefixTaken(_("Every prefix has been used, and none is given twice."), "prefix")
    if len(prefix) != length or not set(prefix) <= set(LETTERS):
        message = _("Enter %(length)s of the letters %(letters)s, such as %(free)s.")
        raise BadPrefix(message % {"length": length, "letters": LETTERS, "free": free}, "prefix")
    if prefix in taken:
        raise PrefixTaken(_("These letters are taken. %s is free.") % free, "prefix")

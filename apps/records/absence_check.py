"""Makes sure that the registry lacks a record before anyone is told so."""

from contextlib import suppress

from apps.identifiers import ark, noid
from apps.ledger import copy_freshness
from apps.records.models import Record
from apps.sections.models import Namespace


def could_be_registered(name: str) -> bool:
    """Tells whether a noid could be in the registry.

    It must have the right check character, or lie in a granted range and so need none.
    """
    return noid.is_valid(name) or Namespace.holding(name) is not None


def confirm(text: str) -> None:
    """Raises CannotTell if the portal's copy lacks an ARK that the registry has, or may have."""
    with suppress(ark.InvalidArk):
        spellings = ark.parse(text).spellings()
        if not Record.objects.filter(noid__in=[each.noid for each in spellings]).exists():
            for name in filter(could_be_registered, (each.noid for each in spellings)):
                copy_freshness.require_latest(name, 0)

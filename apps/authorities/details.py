"""Encodes and decodes the name and other details that an authority or section puts on the chain."""

from collections.abc import Iterable, Mapping

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from apps.identifiers import dagjson
from apps.ledger.parts import MAX_DETAILS
from apps.ledger.refusals import TooLarge

LABELS = {
    "name": gettext_lazy("Name"),
    "ror": gettext_lazy("ROR id"),
    "contact_url": gettext_lazy("Contact page"),
    "default_schema": gettext_lazy("Default payload schema"),
    "persistence_statement": gettext_lazy("Persistence statement"),
}
DEFAULT_STATEMENT = gettext_lazy(
    "This ARK is never reassigned or deleted. Every member of the consortium keeps its record "
    "and all its changes, so it goes on resolving if the institution that issued it closes."
)


def read(data: bytes, members: Iterable[str] = LABELS) -> dict[str, str]:
    """Decodes an authority's or section's details from DAG-JSON, and returns the named fields.

    An admin can write to the contract without the portal, so a field that is missing or is not text
    reads as blank.
    """
    try:
        details = dagjson.decode(data)
    except dagjson.InvalidDagJson:
        details = None
    found = details if isinstance(details, dict) else {}
    return {name: found[name] if isinstance(found.get(name), str) else "" for name in members}


def encode(details: Mapping[str, str]) -> bytes:
    """Encodes an authority's or section's details as DAG-JSON, for the contract.

    Refuses details that are too large, and points the error at the longest field.
    """
    data = dagjson.encode(dict(details))
    if len(data) > MAX_DETAILS:
        longest = max(details, key=lambda name: len(details[name].encode()))
        raise TooLarge(_("The details can take 8 KB in all. Shorten this one."), longest)
    return data

"""The names and other details that an authority or section keeps in its events."""

from collections.abc import Iterable

from apps.identifiers import dagjson


def read(data: bytes, members: Iterable[str]) -> dict[str, str]:
    """An admin can write to the contract without us, so whatever is not text reads as blank."""
    try:
        details = dagjson.decode(data)
    except dagjson.InvalidDagJson:
        details = None
    found = details if isinstance(details, dict) else {}
    return {name: found[name] if isinstance(found.get(name), str) else "" for name in members}

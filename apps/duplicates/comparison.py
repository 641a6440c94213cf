"""Lays out the main fields of two documents side by side, for a curator to compare."""

from typing import NamedTuple

from apps.records import differences
from apps.records.documents import LABELS, Document

FIELDS = ("title", "creators", "issued", "container", "external_links", "external_pids")
MAX_LINES = 5


class Line(NamedTuple):
    """One field in a comparison: its label, and its lines of text in each of the two documents."""

    label: str
    ours: list[str]
    theirs: list[str]


def of(ours: Document, theirs: Document) -> list[Line]:
    """Returns a side-by-side line for each main field that either of two documents has."""
    return [
        Line(str(LABELS[name]), _lines(ours, name), _lines(theirs, name))
        for name in FIELDS
        if name in ours or name in theirs
    ]


def _lines(document: Document, name: str) -> list[str]:
    """Returns the first few lines of text that show one field of a document."""
    if name == "creators":
        return [each["name"] for each in document.get(name, [])[:MAX_LINES]]
    return differences.lines(name, document.get(name))[:MAX_LINES]

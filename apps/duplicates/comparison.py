"""Two documents, side by side."""

from typing import NamedTuple

from apps.records import differences
from apps.records.documents import LABELS, Document

FIELDS = ("title", "creators", "issued", "container", "external_links", "external_pids")
MAX_LINES = 5


class Line(NamedTuple):
    label: str
    ours: list[str]
    theirs: list[str]


def of(ours: Document, theirs: Document) -> list[Line]:
    return [
        Line(str(LABELS[name]), _lines(ours, name), _lines(theirs, name))
        for name in FIELDS
        if name in ours or name in theirs
    ]


def _lines(document: Document, name: str) -> list[str]:
    if name == "creators":
        return [each["name"] for each in document.get(name, [])[:MAX_LINES]]
    return differences.lines(name, document.get(name))[:MAX_LINES]

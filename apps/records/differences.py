"""Finds what changed between two documents, and writes a field's value for a person to read."""

import json
from dataclasses import dataclass
from typing import Any

from apps.records import term_labels
from apps.records.documents import LABELS, Document

# The fields of an object that are shown first, since they name it. Its other fields follow.
FIRST = ("name", "path", "title", "type", "volume", "issue")
NAMES_OF_IDENTIFIERS = {"orcid": "ORCID", "ror": "ROR", "sha256": "SHA-256"}


@dataclass(frozen=True)
class Difference:
    """One field that differs between two documents, with its value before and after."""

    field: str
    before: Any
    after: Any

    @property
    def label(self) -> str:
        return str(LABELS.get(self.field, self.field))

    @property
    def removed(self) -> list[str]:
        return self._only_in(self.before, self.after)

    @property
    def added(self) -> list[str]:
        return self._only_in(self.after, self.before)

    def _only_in(self, value: Any, other: Any) -> list[str]:
        """Returns the lines to show for one side of a changed field.

        For a long list, these are the entries of `value` that `other` lacks. For a short value, or
        a list that was only reordered, they are all the lines of `value`.
        """
        ours = lines(self.field, value)
        theirs = lines(self.field, other)
        if max(len(ours), len(theirs)) <= 10 or set(ours) == set(theirs):
            return ours
        others = set(theirs)
        return [line for line in ours if line not in others]


def between(before: Document, after: Document) -> list[Difference]:
    """Returns a Difference for each field that differs between two documents."""
    fields = [*LABELS, *sorted((before.keys() | after.keys()) - LABELS.keys())]
    return [
        Difference(field, before.get(field), after.get(field))
        for field in fields
        if before.get(field) != after.get(field)
    ]


def lines(field: str, value: Any) -> list[str]:
    """Returns a field's value as readable lines, one for each entry of a list."""
    if value is None:
        return []
    if field not in LABELS and not isinstance(value, str):
        return [json.dumps(value, ensure_ascii=False)]
    if field == "external_pids":
        return [f"{pid['schema']} {pid['value']}" for pid in value]
    return [_line(item, field) for item in (value if isinstance(value, list) else [value])]


def _line(value: Any, field: str) -> str:
    """Writes one value, which may hold lists and objects, as a single readable line."""
    if isinstance(value, list):
        return ", ".join(_line(each, field) for each in value)
    if not isinstance(value, dict):
        return term_labels.shown(str(value), field)
    names = [*(name for name in FIRST if name in value), *sorted(value.keys() - set(FIRST))]
    return " · ".join(
        f"{NAMES_OF_IDENTIFIERS.get(name, '')} {_line(value[name], name)}".strip() for name in names
    )

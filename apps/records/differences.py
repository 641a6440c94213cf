"""What changed between two documents, and how a member reads to a person."""

import json
from dataclasses import dataclass
from typing import Any

from apps.records import term_labels
from apps.records.documents import LABELS, Document

# What a thing is called comes first, then what is said about it.
FIRST = ("name", "path", "title", "type", "volume", "issue")
NAMES_OF_IDENTIFIERS = {"orcid": "ORCID", "ror": "ROR", "sha256": "SHA-256"}


@dataclass(frozen=True)
class Difference:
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
        """Of a long list, the entries that came or went. Of anything else, the whole."""
        ours, theirs = lines(self.field, value), lines(self.field, other)
        if max(len(ours), len(theirs)) <= 10 or set(ours) == set(theirs):
            return ours
        others = set(theirs)
        return [line for line in ours if line not in others]


def between(before: Document, after: Document) -> list[Difference]:
    fields = [*LABELS, *sorted((before.keys() | after.keys()) - LABELS.keys())]
    return [
        Difference(field, before.get(field), after.get(field))
        for field in fields
        if before.get(field) != after.get(field)
    ]


def lines(field: str, value: Any) -> list[str]:
    if value is None:
        return []
    if field not in LABELS and not isinstance(value, str):
        return [json.dumps(value, ensure_ascii=False)]
    if field == "external_pids":
        return [f"{pid['schema']} {pid['value']}" for pid in value]
    return [_line(item, field) for item in (value if isinstance(value, list) else [value])]


def _line(value: Any, member: str) -> str:
    if isinstance(value, list):
        return ", ".join(_line(each, member) for each in value)
    if not isinstance(value, dict):
        return term_labels.shown(str(value), member)
    names = [*(name for name in FIRST if name in value), *sorted(value.keys() - set(FIRST))]
    return " · ".join(
        f"{NAMES_OF_IDENTIFIERS.get(name, '')} {_line(value[name], name)}".strip() for name in names
    )

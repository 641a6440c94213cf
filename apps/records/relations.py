"""Reads, tidies and writes a record's relations to other things.

A relation has one of DataCite's types, and a target that may be pinned to a version.
"""

import re
from contextlib import suppress
from typing import Any

from django.utils.translation import gettext as _

from apps.identifiers import ark
from apps.records import term_labels, vocabularies
from apps.records.validators import Misfit
from apps.records.vocabularies import RELATION_TYPES

Relation = dict[str, Any]

MAX_WORDS_IN_A_TYPE = 5
_TYPES = {each.lower(): each for each in RELATION_TYPES}
_PINNED = re.compile(r"(.+)\.[vV]([1-9][0-9]{0,14})")


def type_of(text: str) -> str:
    """Returns the DataCite relation type that the text names, or raises Misfit.

    The text may be in any case, and with or without spaces.
    """
    if found := _TYPES.get(re.sub("[ _:-]", "", text).lower()):
        return found
    message = _("“%s” is not one of DataCite's relations, such as IsPartOf, Cites or IsVersionOf.")
    raise Misfit(message % text[:50])


def tidy(relation: Relation) -> Relation:
    """Normalises a relation whose target is an ARK, and turns a final ".v2" into its version."""
    with suppress(ark.InvalidArk):
        parsed = ark.parse(relation["target"])
        if "/" in parsed.path.strip("/") or re.search(r"\?(?!info$)|#", relation["target"]):
            return relation  # it names a file or a page, and must stay as it is
        target = str(parsed)
        if pinned := _PINNED.fullmatch(target):
            return relation | {"target": pinned[1], "version": int(pinned[2])}
        return relation | {"target": target}
    return relation


def line(relation: Relation) -> str:
    """Writes a relation as a line: its type, its target, and any version as ".v2"."""
    version = f".v{relation['version']}" if "version" in relation else ""
    return " ".join(f"{relation['type']} {relation['target']}{version}".split())


def read(lines: list[str], known: list[Relation]) -> list[Relation]:
    """Parses typed lines into relations. An unchanged line keeps its entry from `known`."""
    untouched = {line(each): each for each in known}
    return [untouched.get(text) or _read(text) for text in lines]


def label(kind: str) -> str:
    """Returns the name of a relation type in the reader's language."""
    return str(vocabularies.RELATIONS.get(kind, kind))


def split(text: str) -> tuple[str, str] | None:
    """Splits a line into the relation type that it starts with and the text after that.

    The type may be DataCite's name or its label in the reader's language. Returns None if the line
    has no type, or nothing after it.
    """
    words = text.split()
    for length in range(min(len(words) - 1, MAX_WORDS_IN_A_TYPE), 0, -1):
        start = " ".join(words[:length])
        with suppress(Misfit):
            kind = term_labels.term_for(start, vocabularies.RELATIONS) or type_of(start)
            return kind, " ".join(words[length:])
    return None


def _read(text: str) -> Relation:
    """Parses one line into a relation's type and target, or raises Misfit."""
    if found := split(text):
        return {"type": found[0], "target": found[1]}
    message = _(
        "“%s” needs a relation of DataCite's, and then an ARK, another identifier or a URL."
    )
    raise Misfit(message % text[:80], "relations")

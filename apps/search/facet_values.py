"""Works out the values by which a record is filtered, counted and sorted.

The same functions read a filter's typed text, so a value that a facet lists finds its records.
"""

import re
from collections.abc import Callable
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

from django.utils.translation import gettext_lazy as _

from apps.identifiers.text_normalising import words
from apps.records import languages, licences, term_labels
from apps.records.documents import LABELS, Document

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

MAX_VALUE = 200
MAX_SORTED_TITLE = 60
NAMES = ("resource_type", "resource_subtype", "year", "language", "license", "access")
# A filter for the broad term finds the narrower ones too.
BROADER = dict.fromkeys(["Doctoral Thesis", "Master Thesis", "Bachelor Thesis"], "Thesis")
_DATE = re.compile("(-?[0-9]{4})(?:-([0-9]{2})(?:-([0-9]{2}))?|$)")
_LAST = "\U0010ffff"


class MainField(NamedTuple):
    """A field whose absence can be filtered by, with the letter that stands for it in an entry."""

    letter: str
    label: "StrOrPromise"
    is_in: Callable[[Document], object]


def _has_orcid(document: Document) -> bool:
    return any("orcid" in each for each in document.get("creators", ()))


def _has_licence(document: Document) -> bool:
    return bool(_licence_of(document))


def _main_field(letter: str, name: str) -> MainField:
    return MainField(letter, LABELS[name], lambda document: name in document)


MAIN_FIELDS = {
    "title": _main_field("t", "title"),
    "url": _main_field("u", "external_links"),
    "creators": _main_field("c", "creators"),
    "orcid": MainField("o", _("A creator's ORCID iD"), _has_orcid),
    "issued": _main_field("i", "issued"),
    "resource_type": _main_field("r", "resource_type"),
    "language": _main_field("g", "language"),
    "license": MainField("l", LABELS["license"], _has_licence),
    "description": _main_field("d", "description"),
    "search_terms": _main_field("s", "search_terms"),
}


def of(document: Document) -> dict[str, str]:
    """Returns an understood document's value for each facet, or "" where it has none."""
    date = _DATE.match(document.get("issued", ""))
    return {
        "resource_type": standard("resource_type", document.get("resource_type", "")),
        "resource_subtype": standard("resource_subtype", document.get("resource_subtype", "")),
        "year": date[1] if date else "",
        "language": language_without_region(document.get("language", "")),
        "license": _licence_of(document),
        "access": document.get("access", ""),
    }


def standard(name: str, text: str) -> str:
    """Returns a facet's value in its usual spelling, such as "pt" for "Português"."""
    return text and _standard(name, text[:MAX_VALUE].strip())


def language_without_region(text: str) -> str:
    """Returns "pt" for any kind of Portuguese, and text that names no language as it is."""
    return text and _language_without_region(text[:MAX_VALUE].strip())


def missing(document: Document) -> str:
    """Returns the letters of the main fields that a document lacks."""
    return "".join([each.letter for each in MAIN_FIELDS.values() if not each.is_in(document)])


def sorted_title(document: Document) -> str:
    """Returns what a title is sorted by: its first words, folded. No title sorts last."""
    start = document.get("title", "")[: 2 * MAX_SORTED_TITLE]
    return " ".join(words(start))[:MAX_SORTED_TITLE] or _LAST


def sorted_date(document: Document) -> int | None:
    """Returns a document's date as a number, such as 20210600, or None if it has none."""
    if not (date := _DATE.match(document.get("issued", ""))):
        return None
    year, month, day = map(int, date.groups("0"))
    return year * 10_000 + month * 100 + day


@lru_cache(maxsize=4096)
def _standard(name: str, text: str) -> str:
    if name == "language":
        return languages.tag_of(text) or text
    if name == "license":
        licence = licences.described(licences.stored(text))
        return licence.spdx_id or text
    return term_labels.stored(text, name)


@lru_cache(maxsize=1024)
def _language_without_region(text: str) -> str:
    return languages.tag_of(text).partition("-")[0] or text


def _licence_of(document: Document) -> str:
    """Returns a document's licence, which is its rights if those only name a known one."""
    if "license" in document:
        return standard("license", document["license"])
    rights = document.get("rights", "")
    return rights and _licence_in_rights(rights[: licences.MAX_NAME_LENGTH + 1])


@lru_cache(maxsize=1024)
def _licence_in_rights(rights: str) -> str:
    return standard("license", rights) if licences.of({"rights": rights}) else ""

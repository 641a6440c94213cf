"""Gathers one imported record's values, from any kind of file, into a document's fields.

A faulty link makes the row an error, since its ARK would mislead. Any other faulty value is left
out, with a note.
"""

import html
import re
from collections import defaultdict
from contextlib import suppress
from typing import Any

from django.utils.translation import gettext as _

from apps.formats.readers import (
    compound_cells,
    dates,
    limits,
    markup,
    multilingual,
    name_lists,
    statuses,
    terms_of_use,
    work_types,
)
from apps.formats.readers.entries import NOT_PUBLIC, Entry
from apps.identifiers import dagjson, pids, target_urls
from apps.identifiers.text_normalising import normalised
from apps.records import form_conversion, self_links, value_checks
from apps.records.documents import DOCUMENT, MAX_RAW_SIZE
from apps.records.validators import Misfit

SCHEMES = ("DOI", "Handle", "ISBN", "ISSN", "PMID", "PMCID")
ROLES = {
    "advisors": "Supervisor",
    "editors": "Editor",
    "translators": "Translator",
    "contributors": "",
}
MAX_STATEMENTS = 20
# The targets whose first value becomes the field of the same name.
SINGLE = (
    "resource_type",
    "resource_subtype",
    "publisher",
    "description",
    "language",
    "rights",
    "schema",
    "mime_type",
    "payload",
    "extent",
)
# The targets whose text is not mended.
_AS_WRITTEN = {"payload", *compound_cells.FIELDS}
# The targets whose text may have HTML or JATS tags.
_MARKED_UP = {"title", "other_titles", "description", "container_title"}

_EMPTY = re.compile(
    r"[-\u2010-\u2015?._\s]*|n/a|n\.\s?[ad]\.?|s/[dfn]|s\.\s?[dfn]\.?|#n/a|\\N|\[\]|\(:[a-z]{3,4}\)"
    r"|(?-i:NA|NULL|NaN|nan|null)",
    re.IGNORECASE,
)
# These are placeholders for a missing value, but each could also be a real title.
_EMPTY_UNLESS_TITLE = {
    "none",
    "undated",
    "unknown",
    "nenhum",
    "ninguno",
    "nao informado",
    "no disponible",
}
# BDTD's and Scopus's
_LONG_PLACEHOLDERS = {
    "não informado pela instituição",
    "[no author name available]",
    "[no abstract available]",
}
_ENTITY = re.compile("&(?:#[0-9]{2,6}|#x[0-9a-fA-F]{2,5}|[A-Za-z]{2,8});")
_READ_AS_1252 = re.compile("[\u00c2\u00c3][\u0080-\u00bf\u0152-\u0192\u2013-\u2122]|\u00e2\u20ac")
_MANY_SPACES = re.compile("[ \t\u00a0]{4,}")
_FILE = re.compile(r"\.(?:pdf|docx?|xlsx?|zip|jpe?g|png|tiff?|mp[34]|txt)$|/bitstreams?/", re.I)
_REMARK_START = re.compile(r"\s\(")
_DOI_LINK = re.compile(r"https?://(?:dx\.)?doi\.org/", re.I)
_BETWEEN_LISTED_PIDS = re.compile("[;\n\r\v\f\x1c-\x1e\x85\u2028\u2029]")


def mended(text: str) -> str:
    """Returns text with its HTML entities decoded and its garbled accents repaired.

    The garbling is that of UTF-8 read as Windows-1252. The text is also trimmed, and long runs of
    spaces are shortened.
    """
    if "&" in text:
        text = _ENTITY.sub(lambda match: html.unescape(match[0]), text)
    if not text.isascii() and _READ_AS_1252.search(text):
        with suppress(UnicodeError):
            text = text.encode("cp1252").decode()
    return _MANY_SPACES.sub("   ", text.strip())


def is_empty(text: str, target: str = "") -> bool:
    """Tells whether a value is blank or only a placeholder, such as "n/a", "-" or "unknown".

    In a title, a word such as "unknown" counts as a real value.
    """
    if len(text) > 20:
        return len(text) < 40 and normalised("NFC", text).lower() in _LONG_PLACEHOLDERS
    return bool(_EMPTY.fullmatch(text)) or (
        target != "title" and text.lower() in _EMPTY_UNLESS_TITLE
    )


class Description:
    """Collects the values of one imported record by target, and builds its entry from them."""

    def __init__(self, number: int) -> None:
        self.entry = Entry(number)
        self.date_order = ""
        self.has_ambiguous_date = False
        self._values: dict[str, list[str]] = defaultdict(list)
        self._agents: dict[str, list[dict[str, Any]]] = defaultdict(list)
        self._languages: dict[tuple[str, int], str] = {}
        self._grants: list[dict[str, Any]] = []
        self._fields: dict[str, Any] = {}
        self._value_count = 0

    def add(self, target: str, *texts: object, language: str = "") -> None:
        """Adds values for a target such as "title", skipping empty ones. Raises OverLimit.

        If the target takes only one value, the first that was added counts. A title, description
        or search key whose `language` is not the record's becomes a translation.
        """
        self._count(len(texts))
        tag = multilingual.tag_of(language) if target in multilingual.COLUMNS else ""
        for each in texts:
            if isinstance(each, bool) or not isinstance(each, str | int):
                continue
            text = str(each) if target in _AS_WRITTEN else mended(str(each))
            if len(text) > MAX_RAW_SIZE:
                raise limits.too_long()
            if target in _MARKED_UP and "<" in text:
                text = markup.plain(text)
            if is_empty(text, target):
                continue
            if tag:
                self._languages[target, len(self._values[target])] = tag
            if target == "creators" or target in ROLES:
                self.add_agent(target, name_lists.agent(text))
            else:
                self._values[target].append(text)

    def add_agent(self, target: str, members: dict[str, Any]) -> None:
        """Adds a creator, or a contributor with the target's role, unless the name is empty."""
        if not is_empty(members["name"]):
            role = {"role": ROLES[target]} if ROLES.get(target) else {}
            self._agents["creators" if target == "creators" else "contributors"].append(
                role | members
            )

    def add_grant(self, funder: str, award: str = "", ror: str = "") -> None:
        """Adds a grant, of which any part may be missing. An id that is not ROR's is ignored."""
        self._count(1)
        name, number = ("" if is_empty(text) else text for text in map(mended, (funder, award)))
        grant = {"funder": {"name": name} | name_lists.identifier("ROR", ror), "award": number}
        self._grants.append(grant)

    def add_translations(self, translations: list[dict[str, Any]]) -> None:
        """Adds the translations of a source that has already told them from its own texts."""
        self._count(len(translations))
        for kind, column in multilingual.COLUMNS.items():
            found = [
                {"language": each.get("language"), kind: each[kind]}
                for each in translations
                if each.get(kind)
            ]
            if found and (cleaned := self._checked("translations", found)):
                self.entry.compound_values[column] = cleaned

    def add_fields(self, fields: dict[str, Any]) -> None:
        """Adds whole fields of a document, which override the values collected for them."""
        for name, value in dagjson.prune(fields).items():
            if cleaned := self._checked(name, value):
                self._fields[name] = cleaned

    def mark_not_public(self, reason: str) -> None:
        """Notes that the source keeps the item from the public, in its words: "publish: FALSE"."""
        self.entry.status = NOT_PUBLIC
        self.entry.status_word = reason[: statuses.MAX_WORD]

    def finish(self, **members: Any) -> Entry:
        """Builds and returns the entry from the values that were added.

        Fields given as keyword arguments override the collected ones.
        """
        entry = self.entry
        given = self._values
        self._sort_by_language()
        title, *other_titles = given["title"] or [""]
        entry.ark = self._first("ark")
        entry.source_id = self._first("source_id")
        for word in given["status"]:
            statuses.note(entry, word)
        pages = "-".join(dict.fromkeys(given["first_page"][:1] + given["last_page"][:1]))
        container = {
            "volume": self._first("volume"),
            "issue": self._first("issue"),
            "title": self._first("container_title"),
            "pages": self._first("pages") or pages,
        }
        found = {
            **work_types.type_fields(given["genre"]),
            **{name: given[name][0] for name in SINGLE if given[name]},
            **{name: _without_repeats(agents) for name, agents in self._agents.items()},
            **self._identifiers(),
            "title": title,
            "other_titles": [
                each for each in other_titles + given["other_titles"] if each != title
            ],
            "search_terms": given["search_terms"],
            "issued": self._issued(),
            "container": container,
            **self._terms_of_use(),
            "embargo_until": self._embargo_end(),
            **self._compound_fields(),
        }
        entry.members = dagjson.prune(found | self._fields | members)
        return entry

    def _count(self, more: int) -> None:
        """Adds to the count of the record's values, and raises OverLimit if there are too many."""
        self._value_count += more
        if self._value_count > limits.MAX_VALUES:
            raise limits.too_many_values()

    def _first(self, target: str) -> str:
        """Returns the first value that was added for a target, or ""."""
        return next(iter(self._values[target]), "")

    def _sort_by_language(self) -> None:
        """Moves the titles, descriptions and search keys in other languages to the translations."""
        if not self._languages:
            return
        texts = {
            kind: [
                multilingual.Text(text, self._languages.get((kind, place), ""))
                for place, text in enumerate(self._values[kind])
            ]
            for kind in multilingual.COLUMNS
        }
        found = multilingual.by_language(texts, self._first("language"))
        self._values.update(found.own)
        self.add("language", found.language)
        for column, translations in found.translated.items():
            if cleaned := self._checked("translations", translations):
                self.entry.compound_values[column] = cleaned

    def _terms_of_use(self) -> dict[str, Any]:
        """Returns the licence, access and rights, each as stated or else as the rights imply."""
        given = self._values
        if not (given["rights"] or given["license"] or given["access"]):
            return {}
        implied = terms_of_use.of_texts(given["rights"][:MAX_STATEMENTS])
        access = self._first("access")
        stated = {
            "rights": implied["rights"],
            "license": self._first("license") or implied["license"],
            "access": terms_of_use.Statement("", access).access or access or implied["access"],
        }
        return {name: self._checked(name, value) for name, value in stated.items()}

    def _checked(self, name: str, value: Any) -> Any:
        """Returns a field's value as it is stored, or adds a note and returns None."""
        try:
            return DOCUMENT.clean_member(name, value)
        except Misfit as misfit:
            self._leave_out(misfit)
        return None

    def _compound_fields(self) -> dict[str, Any]:
        """Returns the translations, degree and funding, and notes each cell's part on the entry."""
        values = self.entry.compound_values
        for target in filter(self._first, compound_cells.FIELDS):
            try:
                if value := compound_cells.read(target, self._first(target)):
                    values[target] = value
            except Misfit as misfit:
                self._leave_out(misfit)
        grants = {dagjson.encode(each): each for each in self._grants}
        if grants and (funding := self._checked("funding", list(grants.values()))):
            values["funding"] = values.get("funding", []) + funding
        return compound_cells.applied({}, values)

    def _leave_out(self, misfit: Misfit) -> None:
        self.entry.notes.append(_("%s It was left out.") % misfit)

    def _embargo_end(self) -> str:
        """Returns the date on which an embargo ends. If it is in doubt, adds a note and returns "".

        A part of the date, such as its year alone, would say that the embargo ends earlier.
        """
        text = self._first("embargo_until")
        if not text:
            return ""
        reading = dates.read(text, self.date_order)
        self.has_ambiguous_date |= reading.is_ambiguous
        if reading.doubt:
            message = _("The embargo's end, “%s”, is not a clear date like 2027-03-01.")
            self._leave_out(Misfit(message % text[:80]))
            return ""
        return reading.text

    def _issued(self) -> str:
        """Returns the date of issue, and notes any doubt about it on the entry.

        The first readable date counts, unless another says the same more exactly.
        """
        readings = [dates.read(text, self.date_order) for text in self._values["issued"]]
        if not readings:
            return ""
        best = min(readings, key=lambda each: (not each.text, each.is_year_guessed))
        for other in readings:
            if other.text.startswith(best.text) and len(other.text) > len(best.text):
                best = other
        if best.doubt:
            self.entry.notes.append(best.doubt)
        self.has_ambiguous_date = best.is_ambiguous
        self.entry.is_date_doubtful = bool(best.doubt)
        return best.text

    def _identifiers(self) -> dict[str, list[Any]]:
        """Returns the record's links and external PIDs, sorted out from the collected values.

        Also notes on the entry any ARKs among them, and whether its only links are mirrors.
        """
        given = self._values
        found = [self._pid(text, scheme) for scheme in SCHEMES for text in given[scheme]]
        for text in given["external_pids"]:
            self._count(len(limits.split(_BETWEEN_LISTED_PIDS, text)))
            found += [
                self._pid(each["value"], each.get("schema", ""))
                for each in form_conversion.read_pids(text)
            ]
        loose_links = []
        for text in given["identifiers"]:
            pid = _recognised(text)
            if pid and pid.schema == "ARK":
                self.entry.loose_arks.append(pid.value)
            found.append(pid)
            if target_urls.is_safe(text):
                loose_links.append(text)
        pages = sorted(loose_links, key=_shortcomings)
        if not given["url"] and len(pages) > 1 and not any(_shortcomings(pages[1])):
            self.entry.other_page = pages[1]
        addresses = [
            _with_scheme(text) for text in given["url"] if "<Go to ISI>" not in text
        ] or pages[:1]
        self.entry.has_only_mirrors = bool(given["mirrors"]) and not addresses
        return {
            "external_links": addresses + given["mirrors"],
            "external_pids": [{"schema": pid.schema, "value": pid.value} for pid in found if pid],
        }

    def _pid(self, text: str, scheme: str) -> pids.Pid | None:
        """Parses a PID, trying the stated scheme first, or adds a note and returns None."""
        bare = _without_remark(text)
        try:
            return value_checks.pid(bare, scheme)
        except Misfit as misfit:
            if pid := _recognised(bare):
                return pid  # such as an ISSN in the column for ISBNs
            self._leave_out(misfit)
        return None


def _shortcomings(link: str) -> tuple[bool, ...]:
    """Ranks an item's links: its own page, then its files, its DOI, and a resolver of its ARK."""
    found = (self_links.resolved_by(link), _DOI_LINK.match(link), _FILE.search(link))
    return tuple(map(bool, found))


def _without_remark(text: str) -> str:
    """Drops a closing remark in brackets, as in "978-85-333-0227-3 (e-book)"."""
    if not text.endswith(")"):
        return text
    opening = _REMARK_START.search(text, text.rfind(")", 0, -1) + 1)
    return text[: opening.start()].rstrip() if opening else text


def _recognised(text: str) -> pids.Pid | None:
    """Returns the PID that a text is, in any scheme that we know, or None."""
    with suppress(ValueError):
        pid = pids.recognise(text)
        # A bare "2015/123" is more often a shelf mark than a Handle.
        return None if pid.schema == "Handle" and re.match("[0-9]{1,4}/", text) else pid
    return None


def _with_scheme(text: str) -> str:
    """Puts "https://" before an address that starts with "www."."""
    return f"https://{text}" if text.lower().startswith("www.") else text


def _without_repeats(agents: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Returns the first half of a list of authors if the second repeats it, or else the list.

    Two authors may share a name, so only a whole list that comes twice counts as a repeat.
    """
    half = len(agents) // 2
    return agents[:half] if agents[:half] == agents[half:] else agents

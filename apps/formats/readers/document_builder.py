"""Gathers one record's values, from any kind of file, into a document's members.

A faulty link makes the row an error, since its ARK would mislead. Any other faulty value is left
out, with a note.
"""

import html
import re
from collections import defaultdict
from contextlib import suppress
from typing import Any

from django.utils.translation import gettext as _

from apps.formats.readers import dates, limits, name_lists, work_types
from apps.formats.readers.entries import Entry
from apps.identifiers import dagjson, links, pids
from apps.records import form_text, value_checks
from apps.records.documents import MAX_RAW_SIZE
from apps.records.validators import Misfit

SCHEMES = ("DOI", "Handle", "ISBN", "ISSN", "PMID", "PMCID")
ROLES = {"advisors": "Supervisor", "editors": "Editor", "contributors": ""}
SINGLE = (
    *("resource_type", "resource_subtype", "publisher", "description", "language", "rights"),
    *("schema", "mime_type", "payload"),
)

_EMPTY = re.compile(
    r"[-\u2010-\u2015?._\s]*|n/a|n\.\s?[ad]\.?|s/[dfn]|s\.\s?[dfn]\.?|#n/a|\\N|\[\]|\(:[a-z]{3,4}\)"
    r"|(?-i:NA|NULL|NaN|nan|null)",
    re.IGNORECASE,
)
# As a title, each of these could be meant.
_EMPTY_UNLESS_TITLE = {
    "none",
    "undated",
    "unknown",
    "nenhum",
    "ninguno",
    "nao informado",
    "no disponible",
}
_ENTITY = re.compile("&(?:#[0-9]{2,6}|#x[0-9a-fA-F]{2,5}|[A-Za-z]{2,8});")
_READ_AS_1252 = re.compile("[\u00c2\u00c3][\u0080-\u00bf\u0152-\u0192\u2013-\u2122]|\u00e2\u20ac")
_MANY_SPACES = re.compile("[ \t\u00a0]{4,}")
_FILE = re.compile(r"\.(?:pdf|docx?|xlsx?|zip|jpe?g|png|tiff?|mp[34]|txt)$|/bitstreams?/", re.I)
_REMARK_START = re.compile(r"\s\(")
_DOI_LINK = re.compile(r"https?://(?:dx\.)?doi\.org/", re.I)
_BETWEEN_LISTED_PIDS = re.compile("[;\n\r\v\f\x1c-\x1e\x85\u2028\u2029]")


def mended(text: str) -> str:
    """Without HTML's entities, and without the marks of UTF-8 that was read as Windows-1252."""
    if "&" in text:
        text = _ENTITY.sub(lambda match: html.unescape(match[0]), text)
    if not text.isascii() and _READ_AS_1252.search(text):
        with suppress(UnicodeError):
            text = text.encode("cp1252").decode()
    return _MANY_SPACES.sub("   ", text.strip())


def is_empty(text: str, target: str = "") -> bool:
    if len(text) > 20:
        return False
    return bool(_EMPTY.fullmatch(text)) or (
        target != "title" and text.lower() in _EMPTY_UNLESS_TITLE
    )


class Description:
    def __init__(self, number: int) -> None:
        self.entry, self.date_order, self.has_ambiguous_date = Entry(number), "", False
        self._values: dict[str, list[str]] = defaultdict(list)
        self._agents: dict[str, list[dict[str, Any]]] = defaultdict(list)
        self._value_count = 0

    def add(self, target: str, *texts: object) -> None:
        """Of several values for a target that takes one, the first counts. Raises OverLimit."""
        self._count(len(texts))
        for each in texts:
            if isinstance(each, bool) or not isinstance(each, str | int):
                continue
            text = str(each) if target == "payload" else mended(str(each))
            if len(text) > MAX_RAW_SIZE:
                raise limits.too_long()
            if is_empty(text, target):
                continue
            if target == "creators" or target in ROLES:
                self.add_agent(target, name_lists.agent(text))
            else:
                self._values[target].append(text)

    def add_agent(self, target: str, members: dict[str, Any]) -> None:
        if not is_empty(members["name"]):
            role = {"role": ROLES[target]} if ROLES.get(target) else {}
            self._agents["creators" if target == "creators" else "contributors"].append(
                role | members
            )

    def finish(self, **members: Any) -> Entry:
        entry, given = self.entry, self._values
        title, *other_titles = given["title"] or [""]
        entry.ark, entry.source_id = self._first("ark"), self._first("source_id")
        entry.status = entry.status or _status(self._first("status"))
        pages = "-".join(dict.fromkeys(given["first_page"][:1] + given["last_page"][:1]))
        container = {name: self._first(name) for name in ("volume", "issue")}
        container |= {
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
        }
        entry.members = dagjson.prune(found | members)
        return entry

    def _count(self, more: int) -> None:
        self._value_count += more
        if self._value_count > limits.MAX_VALUES:
            raise limits.too_many_values()

    def _first(self, target: str) -> str:
        return next(iter(self._values[target]), "")

    def _issued(self) -> str:
        """The first date, unless a later one says the same more exactly."""
        readings = [dates.read(text, self.date_order) for text in self._values["issued"]]
        if not readings:
            return ""
        best = min(readings, key=lambda each: (not each.text, each.is_year_guessed))
        for other in readings:
            if other.text.startswith(best.text) and len(other.text) > len(best.text):
                best = other
        self.entry.notes += [best.doubt] * bool(best.doubt)
        self.has_ambiguous_date, self.entry.is_date_doubtful = best.is_ambiguous, bool(best.doubt)
        return best.text

    def _identifiers(self) -> dict[str, list[Any]]:
        given = self._values
        found = [self._pid(text, scheme) for scheme in SCHEMES for text in given[scheme]]
        for text in given["external_pids"]:
            self._count(len(limits.split(_BETWEEN_LISTED_PIDS, text)))
            found += [
                self._pid(each["value"], each.get("schema", ""))
                for each in form_text.read_pids(text)
            ]
        loose_links = []
        for text in given["identifiers"]:
            pid = _recognised(text)
            if pid and pid.schema == "ARK":
                self.entry.loose_arks.append(pid.value)
            found.append(pid)
            loose_links += [text] if links.is_safe(text) else []
        # An item's own page outranks its files, and a DOI's link is the last resort.
        pages = sorted(
            loose_links, key=lambda link: (bool(_DOI_LINK.match(link)), bool(_FILE.search(link)))
        )
        addresses = [
            _with_scheme(text) for text in given["url"] if "<Go to ISI>" not in text
        ] or pages[:1]
        self.entry.has_only_mirrors = bool(given["mirrors"]) and not addresses
        return {
            "external_links": addresses + given["mirrors"],
            "external_pids": [{"schema": pid.schema, "value": pid.value} for pid in found if pid],
        }

    def _pid(self, text: str, scheme: str) -> pids.Pid | None:
        bare = _without_remark(text)
        try:
            return value_checks.pid(bare, scheme)
        except Misfit as misfit:
            if pid := _recognised(bare):
                return pid  # such as an ISSN in the column for ISBNs
            self.entry.notes.append(_("%s It was left out.") % misfit)
        return None


def _without_remark(text: str) -> str:
    """Drops a closing remark in brackets, as in "978-85-333-0227-3 (e-book)"."""
    if not text.endswith(")"):
        return text
    opening = _REMARK_START.search(text, text.rfind(")", 0, -1) + 1)
    return text[: opening.start()].rstrip() if opening else text


def _recognised(text: str) -> pids.Pid | None:
    with suppress(ValueError):
        pid = pids.recognise(text)
        # A bare "2015/123" is more often a shelf mark than a Handle.
        return None if pid.schema == "Handle" and re.match("[0-9]{1,4}/", text) else pid
    return None


def _with_scheme(text: str) -> str:
    return f"https://{text}" if text.lower().startswith("www.") else text


def _status(text: str) -> str:
    """EZID's "unavailable | reason" is our "withdrawn"."""
    word = text.partition("|")[0].strip().lower().replace("unavailable", "withdrawn")
    return word if word in ("public", "reserved", "withdrawn", "merged", "retired") else ""


def _without_repeats(agents: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Two authors may share a name, so only a whole list that comes twice is a repeat."""
    half = len(agents) // 2
    return agents[:half] if agents[:half] == agents[half:] else agents

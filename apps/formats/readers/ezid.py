"""Reads the records of EZID's batch download, in ANVL, XML or CSV."""

import io
import re
from collections.abc import Collection, Iterator, Mapping
from datetime import UTC, datetime
from typing import IO
from urllib.parse import unquote

from django.utils.translation import gettext as _
from lxml import etree

from apps.formats.readers import element_fields, limits, lines, statuses
from apps.formats.readers.document_builder import Description
from apps.formats.readers.entries import Entry, guarded
from apps.formats.readers.xml_stream import Element
from apps.records.documents import MAX_BYTES

NO_REASON = "No reason was given."
DEFAULTS = {"_profile": "erc", "_export": "yes"}
# For each column that EZID works out from any profile: its field, and an element to keep it in.
MAPPED = {
    "_mappedCreator": ("creators", "erc.who"),
    "_mappedTitle": ("title", "erc.what"),
    "_mappedDate": ("issued", "erc.when"),
    "_mappedPublisher": ("publisher", "dc.publisher"),
    "_mappedType": ("resource_type", "dc.type"),
}
OWN_COLUMNS = ("_id", "_target", "_status", "_owner", "_created", "_updated", "_export", "_profile")
_OWN_COLUMN = re.compile(r"_target|_status|_mapped\w+|erc(?:\.\w+)?|datacite(?:\.\w+)?")
_OWN_PAGE = re.compile(r"https?://[^/]+/(?:tombstone/|ezid/)?id/(.+)")
_START = re.compile("::")
_WITHOUT_IDENTIFIER = re.compile(r"::[^\S\r\n]*+(?:[\r\n]|\Z)")
_ESCAPES = re.compile("(?:%[0-9A-Fa-f]{2})++")


def entries(text: IO[str]) -> Iterator[Entry]:
    """Yields an entry for each record of an ANVL file, skipping records without an identifier."""
    for number, record in enumerate(lines.records(text, _START), start=1):
        if not _WITHOUT_IDENTIFIER.match(record):
            yield guarded(_of_anvl, number, record)


def entry(number: int, identifier: str, values: Mapping[str, str]) -> Entry:
    """Builds an entry from an EZID identifier and its elements. A fault sets the entry's error."""
    return guarded(_of_values, number, identifier, values)


def _of_anvl(number: int, record: str) -> Entry:
    """Parses one ANVL record, a ":: identifier" line and "name: value" lines, into an entry."""
    limits.check_length(len(record))
    limits.check_values(max(record.count("\n"), record.count("\r")))
    if record.count("%") > MAX_BYTES:  # each escape stands for a byte
        raise limits.too_long()
    first, *rest = io.StringIO(record, newline="")
    values = {}
    for line in rest:
        if ":" in line:
            name, _colon, value = line.partition(":")
            values[_unescaped(name)] = _unescaped(value.strip())
    return _of_values(number, first.removeprefix("::").strip(), values)


def _unescaped(text: str) -> str:
    """Decodes percent escapes as UTF-8.

    `urllib.parse.unquote` does the same, but needs 170 bytes of memory for each percent sign.
    """
    if "%" not in text:
        return text
    return _ESCAPES.sub(
        lambda run: bytes.fromhex(run[0].replace("%", "")).decode(errors="replace"), text
    )


def of_xml(number: int, record: Element) -> Entry:
    """Builds an entry from a record of EZID's XML download, whose elements may hold XML."""
    values = {
        each.get("name", ""): (
            etree.tostring(each[0], encoding="unicode", with_tail=False)
            if len(each)
            else each.text or ""
        )
        for each in record
    }
    return _of_values(number, record.get("identifier", ""), values)


def is_header(names: Collection[str]) -> bool:
    """Tells whether a sheet's columns are those of EZID's CSV download."""
    return "_id" in names and any(map(_OWN_COLUMN.fullmatch, names))


def of_row(number: int, cells: Mapping[str, str]) -> Entry:
    """Builds an entry from a row of EZID's CSV download, by its columns' names.

    A "_mapped" column repeats some element, so it is kept only if that one has no column.
    """
    values = {name: text for name, text in cells.items() if name not in ("_id", *MAPPED)}
    stated = element_fields.of(values)
    for column, (field, name) in MAPPED.items():
        if cells.get(column) and field not in stated:
            values[name] = cells[column]
    return _of_values(number, cells.get("_id", ""), values)


def seconds_of(time: str) -> str:
    """Returns a time in EZID's form, as seconds since 1970. Any other text stays as it is."""
    if time.isdecimal():
        return time
    try:
        moment = datetime.fromisoformat(time)
        return str(int((moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()))
    except (ValueError, OverflowError):
        return time


def _of_values(number: int, identifier: str, values: Mapping[str, str]) -> Entry:
    """Builds an entry from EZID's elements. All but its target are kept as they are."""
    kept = {name: text for name, text in values.items() if text and text != DEFAULTS.get(name)}
    kept |= {name: seconds_of(kept[name]) for name in ("_created", "_updated") if name in kept}
    target = kept.pop("_target", "")
    status = kept.pop("_status", "")
    description = Description(number)
    description.add("status", status)
    if _is_its_own_page(target, identifier):
        description.entry.notes.append(_("Its target was only the old service's page about it."))
    else:
        description.add("url", target)
    if statuses.key(status) == "unavailable":
        description.entry.take_down = status.partition("|")[2].strip() or NO_REASON
        kept["_status"] = "unavailable"
    fields = element_fields.of(kept)
    for name in element_fields.IN_XML:
        if name in kept and element_fields.xml_fault(kept[name]):
            note = _("The XML in its element “%s” is malformed, so it is kept but not read.")
            description.entry.notes.append(note % name)
    listed = [{"name": name, "value": text} for name, text in kept.items()]
    return _named(description.finish(**fields, elements=listed), identifier, kept)


def _is_its_own_page(target: str, identifier: str) -> bool:
    """Tells whether a target is the page that EZID, at whatever host, gives a record with none."""
    page = _OWN_PAGE.fullmatch(target)
    return page is not None and unquote(page[1]).lower() == unquote(identifier).lower()


def _named(entry: Entry, identifier: str, elements: Mapping[str, str]) -> Entry:
    """Gives an entry its ARK. A DOI has one only if EZID gave it a shadow ARK."""
    words = {"identifier": identifier[:200], "ark": elements.get("_shadowedby", "")[:200]}
    if identifier.lower().startswith("ark:"):
        entry.ark = identifier
    elif words["ark"]:
        entry.ark = words["ark"]
        entry.members["external_pids"] = [identifier, *entry.members.get("external_pids", [])]
        entry.notes.append(_("It is %(identifier)s, whose shadow ARK is %(ark)s.") % words)
    else:
        entry.error = _("“%s” is not an ARK.") % identifier[:80]
    return entry

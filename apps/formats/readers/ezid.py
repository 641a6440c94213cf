"""Reads the records of EZID's batch download, in ANVL or XML.

EZID's CSV download is read like any other sheet.
"""

import io
import re
from collections.abc import Iterator, Mapping
from typing import IO

from apps.formats.readers import columns, limits, lines
from apps.formats.readers.document_builder import Description
from apps.formats.readers.entries import Entry, guarded
from apps.records.documents import MAX_BYTES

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
            name, _, value = line.partition(":")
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


def _of_values(number: int, identifier: str, values: Mapping[str, str]) -> Entry:
    """Builds an entry from EZID's elements, recognising each name as it would a column's."""
    description = Description(number)
    description.add("ark" if identifier.lower().startswith("ark:") else "identifiers", identifier)
    for name, value in values.items():
        if target := columns.recognise(name)[0]:
            description.add(
                target, *(limits.split(";", value) if target == "creators" else [value])
            )
    return description.finish()

"""Reads a JSON or JSON Lines file, giving each record to the reader of its kind."""

from collections.abc import Callable, Iterator
from itertools import chain, islice
from typing import IO, Any

import ijson
from django.utils.translation import gettext as _

from apps.formats.readers import (
    ark_binders,
    csl_items,
    dataverse,
    dates,
    json_kinds,
    json_stream,
    limits,
    lines,
    registry_works,
    statuses,
)
from apps.formats.readers.entries import Entry, OverLimit, Survey, Unreadable, guarded
from apps.records.documents import DOCUMENT

# A document has a few dozen fields. Each unknown one costs a search for a similar name.
MAX_FIELDS = 1000
# A file is refused if it starts with this many records of a kind that we cannot read.
MAX_FOREIGN = 100


def entries(text: IO[str], survey: Survey) -> Iterator[Entry]:
    """Yields an entry for each record of a JSON file. Refuses a file of an unknown kind."""
    is_lines = _is_json_lines(text)
    text.seek(0)
    found = (
        _entry(number, item, survey) for number, item in (_lines if is_lines else _items)(text)
    )
    start = []
    for entry, refusal in islice(found, MAX_FOREIGN):
        start.append((entry, refusal))
        if not refusal:
            break
    if start and start[-1][1]:
        raise Unreadable(start[0][1])
    for entry, _refusal in chain(start, found):
        yield entry


def _entry(number: int, item: Any, survey: Survey) -> tuple[Entry, str]:
    """Returns a record's entry and, if it is of an unknown kind, why a file of such is refused."""
    if isinstance(item, OverLimit):
        return Entry(number, error=str(item)), ""
    if not isinstance(item, dict):
        refusal = "" if item is None else json_kinds.refusal({})
        return Entry(number, error=_("This is not one JSON object.")), refusal
    if len(item) > MAX_FIELDS:
        return Entry(number, error=str(limits.too_many_values())), ""
    record = json_kinds.without_envelope(item)
    kind = json_kinds.of(record)
    if not kind:
        refusal = json_kinds.refusal(record)
        return Entry(number, error=refusal), refusal
    if kind != json_kinds.OURS:
        survey.format = kind
    return guarded(_READERS[kind], number, record), ""


def _is_json_lines(text: IO[str]) -> bool:
    """Tells whether a file is JSON Lines: one of its first 20 lines is a whole record."""
    if text.read(1000).lstrip().startswith("["):
        return False
    text.seek(0)
    values = (_parsed(line) for line in islice(lines.of(text), 20) if line[:1] == "{")
    first = next((each for each in values if isinstance(each, dict)), None)
    return first is not None and not json_stream.is_wrapper(first)


def _lines(text: IO[str]) -> Iterator[tuple[int, Any]]:
    """Yields the number and parsed value of each JSON line, skipping blank lines and comments."""
    for number, line in enumerate(lines.of(text), start=1):
        if number > limits.MAX_LINES:
            raise limits.too_many_lines()
        is_blank = line.isspace() and len(line) <= limits.MAX_RECORD_CHARACTERS
        if not is_blank and not line.startswith(("#", "//")):
            yield number, _parsed(line)


def _items(text: IO[str]) -> Iterator[tuple[int, Any]]:
    """Yields the number and value of each record in a JSON file. Refuses an invalid file."""
    number = 0
    try:
        for number, item in enumerate(json_stream.Stream(text), start=1):
            yield number, item
    except OverLimit as error:
        raise limits.stopped_at(number + 1, error) from error
    except (ijson.JSONError, UnicodeError) as error:
        message = _("The file is not valid JSON after its record %s. It may have been cut short.")
        raise Unreadable(message % number) from error


def _of_ours(number: int, item: dict[str, Any]) -> Entry:
    """Builds an entry from a JSON object that is in the portal's own document format."""
    if len(item) > MAX_FIELDS:
        raise limits.too_many_values()
    facts = {name: item.get(name) for name in ("ark", "id", "status")}
    ark, source_id, status = (
        str(each) if isinstance(each, str | int) else "" for each in facts.values()
    )
    fields = {name: value for name, value in item.items() if name not in (*DOCUMENT.ignored, "id")}
    if isinstance(fields.get("issued"), str):
        date = dates.read(fields["issued"])
        if not date.doubt:
            fields["issued"] = date.text
    entry = Entry(number, fields, ark=ark, source_id=source_id, is_whole=True)
    if status == "deleted":
        entry.members = {}
        entry.status = status
    statuses.note(entry, status)
    return entry


def _parsed(line: str) -> Any:
    """Returns a line's JSON value, or None if it is not JSON, or the OverLimit that it caused."""
    try:
        return json_stream.of_line(line)
    except OverLimit as error:
        return error


_READERS: dict[str, Callable[[int, dict[str, Any]], Entry]] = {
    json_kinds.OURS: _of_ours,
    json_kinds.CSL: csl_items.of_csl,
    json_kinds.CROSSREF: registry_works.of_crossref,
    json_kinds.DATACITE: registry_works.of_datacite,
    json_kinds.DATAVERSE: dataverse.entry,
    json_kinds.DARK: ark_binders.of_dark,
}

"""Reads the records of arklet, arklet-frick and dARK 1, by putting them as EZID's elements.

None of these resolves an ARK that has no URL, so such a record counts as reserved.
"""

import json
from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import Any

from apps.formats.readers import element_fields, ezid
from apps.formats.readers.entries import Entry

_ARKLET_ELEMENTS = {
    "url": "_target",
    "created_at": "_created",
    "updated_at": "_updated",
    **{
        name: f"dc.{name}"
        for name in ("title", "type", "identifier", "format", "relation", "source")
    },
}
# These only repeat the ARK, or number a row of another table.
_PARTS_OF_THE_ARK = {"ark", "naan", "naan_id", "shoulder", "shoulder_id", "assigned_name"}
ARKLET_COLUMNS = {*_ARKLET_ELEMENTS, *_PARTS_OF_THE_ARK, "metadata", "commitment"}
_DARK_FIELDS = {"ark", "external_url", "external_pid_list", "payload"}


def is_arklets_header(names: Collection[str]) -> bool:
    return {"ark", "assigned_name", "url"} <= set(names)


def of_arklet(number: int, cells: Mapping[str, str]) -> Entry:
    """Builds an entry from a row of arklet's table of ARKs, by its columns' names."""
    elements = {
        _ARKLET_ELEMENTS.get(name, name): text
        for name, text in cells.items()
        if name not in _PARTS_OF_THE_ARK and text != "\\N"
    }
    metadata = elements.pop("metadata", "")
    return _with_payload(bound(number, cells.get("ark", ""), elements), metadata)


def of_dark(number: int, record: dict[str, Any]) -> Entry:
    """Builds an entry from the JSON with which dARK 1's resolver describes an ARK."""
    elements = {name: _text(value) for name, value in record.items() if name not in _DARK_FIELDS}
    listed = record.get("external_pid_list") or []
    pids = [each.get("pid", each) if isinstance(each, dict) else each for each in listed]
    elements["dc.identifier"] = "; ".join(map(_text, pids))
    elements["_target"] = _text(record.get("external_url"))
    entry = bound(number, _text(record["ark"]), elements)
    return _with_payload(entry, _text(record.get("payload")))


def bound(number: int, name: str, elements: Mapping[str, str]) -> Entry:
    """Builds the entry for an ARK, with or without its label. It is public if it has a target."""
    status = "public" if elements.get("_target") else "reserved"
    label = "" if name.lower().startswith(("ark:", "doi:")) else "ark:/"
    return ezid.entry(number, label + name, {"_status": status, **elements})


def _with_payload(entry: Entry, payload: str) -> Entry:
    """Keeps free metadata as an entry's payload. If it is JSON, XML or ERC, it fills fields too."""
    if not payload.strip():
        return entry
    stated = {"datacite": payload} if payload.lstrip()[0] == "<" else element_fields.erc(payload)
    kept = {"payload": payload}
    with suppress(ValueError, RecursionError):
        if isinstance(parsed := json.loads(payload), dict):
            stated = {name: _listed(value) for name, value in parsed.items()}
            kept["mime_type"] = "application/json"
    entry.members = element_fields.of(stated) | entry.members | kept
    return entry


def _listed(value: Any) -> str:
    """Returns a text, a number or a list of those as one text. Anything else gives ""."""
    values = value if isinstance(value, list) else [value]
    return "; ".join(str(each) for each in values if isinstance(each, str | int))


def _text(value: Any) -> str:
    if isinstance(value, str):
        return value
    return json.dumps(value, ensure_ascii=False, default=float) if value else ""

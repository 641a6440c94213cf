"""Reads a NOID or Egg binder, as Berkeley DB's `db_dump` writes it, with or without `-p`."""

import re
from collections.abc import Iterator
from datetime import datetime
from itertools import groupby, islice
from typing import IO, NamedTuple

from django.utils.translation import gettext as _

from apps.formats.readers import ark_binders, limits, lines
from apps.formats.readers.entries import Entry, Unreadable, guarded

START = re.compile(r"VERSION=[0-9]+\s+format=(print|bytevalue)")
_ELEMENTS = {"_t": "_target", "goto": "_target", "__mc": "_created"}
# Egg's note of who may change an identifier or an element, and when; and NOID's hold on a name.
_BOOKKEEPING = re.compile(r"__mp|_,.*|.*\|__[a-z]{2}|:/.*")
_KEY = re.compile(r"([^|\t]+)[|\t](.*)", re.DOTALL)
_ESCAPE = re.compile(rb"\\([0-9a-f]{2}|\\)")
_CIRCULATION = re.compile(r"[a-z]+\|([0-9]{8})([0-9]{6})\|")


class _Binding(NamedTuple):
    identifier: str
    name: str
    value: str


def entries(text: IO[str], is_printed: bool) -> Iterator[Entry]:
    """Yields an entry for each identifier. The dump is sorted, so its bindings stand together."""
    groups = groupby(_bindings(text, is_printed), lambda each: each.identifier)
    for number, (identifier, bindings) in enumerate(groups, start=1):
        yield guarded(_entry, number, identifier, bindings)


def _entry(number: int, identifier: str, bindings: Iterator[_Binding]) -> Entry:
    elements: dict[str, list[str]] = {}
    size = 0
    for count, (_identifier, name, value) in enumerate(bindings):
        size += len(name) + len(value)
        limits.check_length(size)
        limits.check_values(count)
        if name == ":/c" and (minted := _CIRCULATION.match(value)):
            elements["_created"] = [datetime.fromisoformat("T".join(minted.groups())).isoformat()]
        elif not _BOOKKEEPING.fullmatch(name):
            elements.setdefault(_ELEMENTS.get(name, name), []).append(value)
    first, *others = elements.pop("_target", [""])
    joined = {name: "; ".join(values) for name, values in elements.items()}
    # Egg lets a target start with the status of its redirect.
    target = {"_target": re.sub("^30[0-9] ", "", first), "other targets": " ".join(others)}
    return ark_binders.bound(number, identifier, joined | target)


def _bindings(text: IO[str], is_printed: bool) -> Iterator[_Binding]:
    """Yields each key and value but the binder's own, whose keys start with a colon."""
    data = _data_lines(text)
    while len(pair := [_decoded(each, is_printed) for each in islice(data, 2)]) == 2:
        if (key := _KEY.fullmatch(pair[0])) and not pair[0].startswith(":"):
            yield _Binding(key[1], key[2], pair[1])


def _data_lines(text: IO[str]) -> Iterator[str]:
    """Yields the lines of keys and values. Refuses a dump that lacks its last line."""
    last = ""
    for line in lines.of(text):
        if line.startswith(" "):
            yield line[1:].rstrip()
        last = line if line.strip() else last
    if last.strip() != "DATA=END":
        raise Unreadable(_("This dump is cut short or damaged. Make it again with db_dump -p."))


def _decoded(line: str, is_printed: bool) -> str:
    limits.check_values(line.count("\\"))
    try:
        data = _ESCAPE.sub(_byte, line.encode()) if is_printed else bytes.fromhex(line)
    except ValueError as error:
        message = _("This dump is cut short or damaged. Make it again with db_dump -p.")
        raise Unreadable(message) from error
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("latin-1")


def _byte(escape: re.Match[bytes]) -> bytes:
    return escape[1] if escape[1] == b"\\" else bytes.fromhex(escape[1].decode())

"""Finds the records in an XML file, however they are wrapped, and drops each once it is read."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import IO, NamedTuple

from apps.formats.readers import xml_records, xml_stream
from apps.formats.readers.xml_schemas import registry
from apps.formats.readers.xml_schemas.registry import Schema
from apps.formats.readers.xml_stream import Element, name_of

# These wrap one item: OAI-PMH's and SRU's record, and a METS document.
_ENVELOPES = ("record", "mets")
# In an envelope, these describe the metadata or the files, and not the item.
_ASIDES = ("about", "amdSec")
# In this, a finding aid quotes another system's record as its source.
_QUOTATION = "objectxmlwrap"


class Found(NamedTuple):
    element: Element
    schema: Schema | None = None
    """None for an envelope that gave no record, or an element that was asked for by name."""
    header_id: str = ""
    """The id that an OAI-PMH header around it gives."""
    is_further: bool = False
    """Whether that id is another record's: an earlier one's, or the one that it is a part of."""


@dataclass
class _Open:
    """An element that has begun and not yet ended."""

    element: Element
    outer: "_Open | None"
    given: Schema | None = None
    """For an envelope, the schema of the records that it has given so far."""
    is_id_taken: bool = False

    @cached_property
    def schema(self) -> Schema | None:
        return registry.schema_of(self.element)

    @cached_property
    def record(self) -> "_Open | None":
        """Returns the outermost record that it is, or is in."""
        return (self.outer and self.outer.record) or (self if self.schema else None)

    @cached_property
    def envelope(self) -> "_Open | None":
        """Returns the outermost envelope that it is, or is in."""
        is_one = name_of(self.element) in _ENVELOPES and not self.record
        return (self.outer and self.outer.envelope) or (self if is_one else None)

    @cached_property
    def is_ignored(self) -> bool:
        """Tells whether it is, or is in, an aside or an OAI-PMH record that was deleted."""
        if self.outer and self.outer.is_ignored:
            return True
        if self.envelope is self:
            return xml_records.is_deleted(self.element)
        return bool(self.envelope) and name_of(self.element) in _ASIDES

    @cached_property
    def is_quoted(self) -> bool:
        """Tells whether it is in a finding aid's quotation, or is one of EZID's elements."""
        outer = self.outer
        if outer and (outer.is_quoted or outer.is_ezids):
            return True
        return name_of(self.element) == _QUOTATION

    @property
    def is_ezids(self) -> bool:
        is_named = self.element.tag == "record" and "identifier" in self.element.attrib
        return is_named and self.element.find("element") is not None

    @cached_property
    def header_id(self) -> str:
        return xml_records.header_id(self.element)


def records(text: IO[str], *others: str) -> Iterator[Found]:
    """Yields each record as it ends, each envelope that has none, and the elements in `others`.

    Of an envelope that describes its item in several schemas, only the first is read. Raises
    OverLimit or XMLSyntaxError.
    """
    size = xml_stream.Size()
    sweeper = _Sweeper(size)
    outer: _Open | None = None
    names = [*registry.NAMES, *_ENVELOPES, *_ASIDES, _QUOTATION, *others]
    for event, element in xml_stream.events(text, names, size, "start", "end"):
        if event == "start":
            outer = _Open(element, outer)
            continue
        assert outer
        ended = outer
        outer = ended.outer
        if ended.is_quoted:
            continue
        whole = outer and outer.record
        envelope = outer and outer.envelope
        schema = registry.schema_of(element)
        if whole and not (schema and schema is whole.schema and schema.has_parts):
            continue
        if schema:
            if outer and envelope and (outer.is_ignored or envelope.given not in (None, schema)):
                continue
            sweeper.remove_last_part()
            is_kept = name_of(element) in schema.context.split()
            if not is_kept and (whole or (envelope and envelope.given)):
                size.subtract(element)
            yield _claimed(element, schema, envelope, is_part=bool(whole))
            if not (whole or envelope):
                sweeper.drop(element, schema.context.split())
            elif not is_kept:
                sweeper.drop_part(element)
        elif name_of(element) in _ENVELOPES and not envelope:
            if not ended.given:
                yield Found(element)
            sweeper.drop(element, [])
        elif name_of(element) in others:
            yield Found(element)


def _claimed(element: Element, schema: Schema, envelope: _Open | None, is_part: bool) -> Found:
    """Returns a record with its envelope's id, and notes on the envelope that it gave one."""
    if not envelope:
        return Found(element, schema)
    is_further = is_part or envelope.is_id_taken
    envelope.given = schema
    envelope.is_id_taken |= not is_part
    return Found(element, schema, envelope.header_id, is_further)


class _Sweeper:
    """Frees the memory of what has been read."""

    def __init__(self, size: xml_stream.Size) -> None:
        self._size = size
        self._holder: Element | None = None
        self._last_part: Element | None = None

    def drop(self, element: Element, context: list[str]) -> None:
        """Drops a record or an envelope with all that came before it, except the context."""
        self.remove_last_part()
        if (parent := element.getparent()) is not self._holder:
            self._holder = parent
            for ancestor in element.iterancestors():
                xml_stream.drop_before(ancestor, context if ancestor is parent else ())
        if name_of(element) not in context:
            if self._size.characters:  # it began in an earlier chunk, so it may be large
                xml_stream.empty(element)
            element.clear()
        xml_stream.drop_before(element, context)
        self._size.reset()

    def drop_part(self, element: Element) -> None:
        """Empties a record inside another or an envelope, whose other content is still needed."""
        xml_stream.empty(element)
        self._last_part = element

    def remove_last_part(self) -> None:
        """Removes the part that was emptied last, which is safe only once the parser is past it."""
        if self._last_part is not None and (parent := self._last_part.getparent()) is not None:
            parent.remove(self._last_part)
        self._last_part = None

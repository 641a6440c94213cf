"""Reads the records in an XML file: bare, in a wrapper, or in an OAI-PMH or SRU reply."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from django.utils.translation import gettext as _
from lxml import etree

from apps.formats.readers import ezid, limits, xml_records, xml_stream, xml_walk
from apps.formats.readers.entries import Entry, OverLimit, Survey, Unreadable, guarded
from apps.formats.readers.xml_stream import Element, name_of

RECORDS = ("record", "resource", "dc")
FORMATS = {"OAI-PMH": "OAI-PMH", "resource": "DataCite XML", "dc": "Dublin Core"}
# What XML that we cannot read is, by the name of its outermost element in lower case.
_OTHER_KINDS = {
    "doi_batch": "Crossref XML",
    "html": "HTML",
    "rss": "RSS",
    "feed": "Atom",
    "rdf": "RDF",
    "svg": "SVG",
    "tei": "TEI",
    "article": "JATS",
    "mets": "METS",
    "lido": "LIDO",
    "lidowrap": "LIDO",
    "onixmessage": "ONIX",
    "pubmedarticleset": "PubMed XML",
    "urlset": "Sitemap XML",
    "workbook": "Excel 2003 XML",
    "schema": "XML Schema",
    "stylesheet": "XSLT",
    "codebook": "DDI",
    "eml": "EML",
    "md_metadata": "ISO 19139",
    "eac-cpf": "EAC-CPF",
}
_MAX_WAITING = 1000
_COMMENT = re.compile(r"<!--.*?(?:-->|\Z)", re.S)
_FIRST_TAG = re.compile(r"<(?:[\w.-]{1,50}:)?(\w[\w.-]{0,49})")


class OaiError(Unreadable):
    """Raised when an OAI-PMH reply holds an error from the repository. It keeps the code."""

    def __init__(self, code: str, text: str) -> None:
        words = {"code": code[:50], "text": text[:200]}
        super().__init__(_("The repository answered with an error, %(code)s: %(text)s") % words)
        self.code = code


def entries(text: IO[str], survey: Survey) -> Iterator[Entry]:
    """Yields an entry for each record in an XML file. Refuses XML of a kind that we do not know."""
    number = 0
    is_known = False
    waiting: list[Entry] = []  # faulty rows wait for a sign that the file is of a known kind
    try:
        with _well_formed():
            for found in xml_walk.records(text, "OAI-PMH", "error"):
                name = name_of(found.element)
                if name == "error":
                    _check_error(found.element)
                elif name == "OAI-PMH":
                    is_known = True
                    survey.format = FORMATS[name]
                else:
                    number += 1
                    is_known = is_known or _is_known(found)
                    survey.format = found.schema.label if found.schema else survey.format
                    waiting.append(guarded(_entry, number, found))
                if is_known:
                    yield from waiting
                    waiting.clear()
                elif number > _MAX_WAITING:
                    break
    except OverLimit as error:
        raise limits.stopped_at(number + 1, error) from error
    if not is_known:
        raise _of_unknown_kind(text)


def elements(text: IO[str], *names: str) -> Iterator[Element]:
    """Yields the XML elements that have the given names, as each one ends.

    Raises OaiError for any OAI-PMH error except "noRecordsMatch", and Unreadable for malformed XML.
    """
    with _well_formed():
        for element in xml_stream.elements(text, RECORDS, [*names, "error"]):
            if name_of(element) == "error":
                _check_error(element)
            elif name_of(element) in names:
                yield element


@contextmanager
def _well_formed() -> Iterator[None]:
    """Turns the XML parser's error into Unreadable."""
    try:
        yield
    except etree.XMLSyntaxError as error:
        message = _("The XML is malformed or cut short: %s")
        raise Unreadable(message % str(error.msg)[:200]) from error


def _is_known(found: xml_walk.Found) -> bool:
    """Tells whether a record is in one of our schemas, or is EZID's or OAI-PMH's."""
    element = found.element
    return bool(found.schema or element.get("identifier") or xml_records.header_id(element))


def _entry(number: int, found: xml_walk.Found) -> Entry:
    """Builds an entry from one XML record.

    If an OAI-PMH record holds several, each further one's id is the header's, "#" and its own.
    """
    element = found.element
    if found.schema and found.is_further:
        entry = xml_records.of_schema(number, element, found.schema)
        if entry.source_id and found.header_id:
            entry.source_id = f"{found.header_id}#{entry.source_id}"
        return entry
    if found.schema:
        return xml_records.of_schema(number, element, found.schema, found.header_id)
    if element.get("identifier"):
        return ezid.of_xml(number, element)
    return xml_records.entry(number, element)


def _of_unknown_kind(text: IO[str]) -> Unreadable:
    """Returns the error for XML that has no record, which says what the file seems to be."""
    text.seek(0)
    tag = _FIRST_TAG.search(_COMMENT.sub("", text.read(xml_stream.CHUNK)))
    name = tag[1] if tag else "?"
    if kind := _OTHER_KINDS.get(name.lower()):
        problem = _("This file seems to be %s, and has no record that can be imported.") % kind
    else:
        problem = _("This XML starts with <%s>, and has no record that can be imported.") % name
    advice = _("Export the records as CSV, Dublin Core, DataCite, MODS or MARC.")
    return Unreadable(f"{problem} {advice}")


def _check_error(error: Element) -> None:
    """Raises OaiError for an OAI-PMH reply's error element, unless it is "noRecordsMatch"."""
    parent = error.getparent()
    code = error.get("code", "")
    if parent is not None and name_of(parent) == "OAI-PMH" and code != "noRecordsMatch":
        raise OaiError(code, (error.text or "").strip())

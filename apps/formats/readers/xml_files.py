"""Reads the records in OAI-PMH replies, DataCite or Dublin Core XML, and EZID's XML download."""

from collections.abc import Iterator
from typing import IO

from django.utils.translation import gettext as _
from lxml import etree

from apps.formats.readers import ezid, limits, xml_records, xml_stream
from apps.formats.readers.entries import Entry, OverLimit, Survey, Unreadable, guarded
from apps.formats.readers.xml_stream import Element, name_of

RECORDS = ("record", "resource", "dc")
FORMATS = {"OAI-PMH": "OAI-PMH", "resource": "DataCite XML", "dc": "Dublin Core"}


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
    try:
        for element in elements(text, *RECORDS, "OAI-PMH"):
            name = name_of(element)
            is_known = True
            survey.format = FORMATS.get(name, survey.format)
            if name != "OAI-PMH" and next(element.iterancestors("{*}record"), None) is None:
                number += 1
                yield guarded(_entry, number, element)
                if name != "record" and _is_inside_another(element):
                    xml_stream.empty(element)  # or the outer one would repeat it
    except OverLimit as error:
        raise limits.stopped_at(number + 1, error) from error
    if not is_known:
        raise Unreadable(_("This XML is not an OAI-PMH reply, nor DataCite's, nor Dublin Core."))


def elements(text: IO[str], *names: str) -> Iterator[Element]:
    """Yields the XML elements that have the given names, as each one ends.

    Raises OaiError for any OAI-PMH error except "noRecordsMatch", and Unreadable for malformed XML.
    """
    try:
        for element in xml_stream.elements(text, RECORDS, [*names, "error"]):
            if name_of(element) == "error":
                _check_error(element)
            elif name_of(element) in names:
                yield element
    except etree.XMLSyntaxError as error:
        message = _("The XML is malformed or cut short: %s")
        raise Unreadable(message % str(error.msg)[:200]) from error


def _is_inside_another(element: Element) -> bool:
    """Tells whether an XML element is nested inside another record's element."""
    return any(name_of(each) in RECORDS for each in element.iterancestors())


def _entry(number: int, element: Element) -> Entry:
    """Builds an entry from one XML record, in EZID's form, Dublin Core or DataCite's schema."""
    if name_of(element) == "record" and element.get("identifier"):
        values = {each.get("name", ""): each.text or "" for each in element}
        return ezid.entry(number, element.get("identifier", ""), values)
    return xml_records.entry(number, element)


def _check_error(error: Element) -> None:
    """Raises OaiError for an OAI-PMH reply's error element, unless it is "noRecordsMatch"."""
    parent = error.getparent()
    code = error.get("code", "")
    if parent is not None and name_of(parent) == "OAI-PMH" and code != "noRecordsMatch":
        raise OaiError(code, (error.text or "").strip())

"""Reads a record in simple or qualified Dublin Core, or in ETD-MS, which extends it for theses."""

import re
from bisect import bisect_left
from typing import Any

from apps.formats.readers.document_builder import Description
from apps.formats.readers.xml_schemas import dublin_core_fields, paths
from apps.formats.readers.xml_schemas.dublin_core_fields import Value
from apps.formats.readers.xml_stream import Element, name_of

_LANGUAGE_MARK = re.compile(r"\[([a-z]{2})\]\s+")
_EPRINT_PAGE = re.compile(r"https?://\S+/([0-9]+)/?")
_GALLEY = re.compile(r"https?://\S+/article/(?:view|download)/[^/\s]+/[^/\s]+")
_DOI = re.compile(r"(?i)(?:doi: ?|https?://(?:dx\.)?doi\.org/)?10\.[0-9]{4,9}/\S+")
_TYPE = "{http://www.w3.org/2001/XMLSchema-instance}type"


def read(description: Description, dc: Element) -> dict[str, Any]:
    values = [value for child in dc for value in _values(child) if value.text]
    _add_eprints_relations(description, dc, values)
    description.entry.other_arks = _arks_of_ojs(values)
    dublin_core_fields.add(description, values)
    return {}


def _values(element: Element) -> list[Value]:
    """Returns what one child of a record says, under DSpace's name for that field."""
    field = name_of(element).lower()
    if field == "degree" and len(element):
        return [Value(f"degree.{name_of(each)}", paths.text(each)) for each in element]
    if field == "contributor" and element.get("role"):
        field = f"contributor.{element.get('role', '').lower()}"
    if field == "identifier" and element.get(_TYPE, "").endswith(":DOI"):
        field = "identifier.doi"
    text = paths.text(element)
    if mark := _LANGUAGE_MARK.match(text):
        return [Value(field, text[mark.end() :], mark[1])]
    return [Value(field, text, paths.language(element))]


def _add_eprints_relations(description: Description, dc: Element, values: list[Value]) -> None:
    """Adds the item's own page and DOI, which EPrints gives as relations.

    The page is known by its files' addresses, by the number in the OAI-PMH header, or as the first
    relation of a record that has EPrints' word on peer review among its types.
    """
    relations = [each.text for each in values if each.field == "relation"]
    if not relations:
        return
    identifiers = sorted(each.text for each in values if each.field == "identifier")
    is_eprints = any(each.field == "type" and each.text.endswith("PeerReviewed") for each in values)
    folders = [each for each in relations if each.startswith("http") and each.endswith("/")]
    pages = [each for each in folders if _starts_any(each, identifiers)]
    if not pages and (number := _number_in_header(dc)):
        found = filter(None, map(_EPRINT_PAGE.fullmatch, relations if is_eprints else folders))
        pages = [each[0] for each in found if each[1] == number]
    elif not pages and is_eprints:
        pages = list(filter(_EPRINT_PAGE.fullmatch, folders[:1]))
    description.add("identifiers", *sorted(pages, key=len, reverse=True))
    if is_eprints:
        description.add("DOI", *filter(_DOI.fullmatch, relations))


def _arks_of_ojs(values: list[Value]) -> dict[str, str]:
    """Returns the ARKs that OJS's plug-in gave to an article's galleys and to its issue.

    The galleys' addresses and their ARKs come in the same order, and the issue's has no address.
    """
    relations = [each.text for each in values if each.field == "relation"]
    if not (galleys := list(filter(_GALLEY.fullmatch, relations))):
        return {}
    arks = [each for each in relations if each.startswith("ark:")]
    issues = [each.text for each in values if each.field == "source" and each.text[:4] == "ark:"]
    paired = dict(zip(arks, galleys, strict=True)) if len(arks) == len(galleys) else {}
    return dict.fromkeys(issues + arks, "") | paired


def _number_in_header(dc: Element) -> str:
    """Returns the number that ends an id such as "oai:eprints.example.org:81", or ""."""
    holder = dc.getparent()
    header = None if holder is None else holder.getprevious()
    if header is None or name_of(header) != "header":
        return ""
    return paths.first(header, "identifier").rpartition(":")[2]


def _starts_any(start: str, sorted_texts: list[str]) -> bool:
    """Tells whether any text in a sorted list starts with `start`."""
    at = bisect_left(sorted_texts, start)
    return at < len(sorted_texts) and sorted_texts[at].startswith(start)

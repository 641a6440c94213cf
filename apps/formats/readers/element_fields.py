"""Works out a record's fields from EZID's named elements, for its protocol and its files alike."""

import io
import re
from collections.abc import Mapping
from contextlib import suppress

from lxml import etree

from apps.formats.readers import columns, limits, xml_records, xml_walk
from apps.formats.readers.document_builder import ROLES, Description, is_empty
from apps.formats.readers.entries import OverLimit, guarded
from apps.records import documents
from apps.records.documents import Document

PROFILES = ("erc", "dc", "datacite")
IN_XML = ("datacite", "crossref")
# The fields that are worked out from the elements.
DERIVED = (
    "creators",
    "title",
    "issued",
    "publisher",
    "resource_type",
    "resource_subtype",
    "description",
    "search_terms",
    "language",
    "rights",
    "other_titles",
    "translations",
    "contributors",
    "external_pids",
    "relations",
    "container",
    "license",
    "access",
    "embargo_until",
    "degree",
    "funding",
    "extent",
)
# An element of one of these names means something else in each system.
_NOT_READ = {"ark", "source_id", "status", "url", "mirrors", "payload", "schema", "mime_type"}
_ERC_LINE = re.compile(r"^([^\s:#][^:\n]{0,50}):(.*(?:\n[ \t].*)*)", re.MULTILINE)


def of(elements: Mapping[str, str]) -> Document:
    """Returns the valid fields that some elements give. Raises OverLimit.

    A profile's own element, such as "erc.what", outranks a whole document that is held in one
    element, and that outranks a local one, such as "what". The record's own profile comes first.
    """
    whole = {f"erc.{name}": text for name, text in erc(elements.get("erc", "")).items()}
    profile = elements.get("_profile", "erc")
    ranked = sorted([*elements.items(), *whole.items()], key=lambda e: not e[0].startswith(profile))
    layers = [
        _read([each for each in ranked if not _is_of_a_profile(each[0]) and each[0][:1] != "_"]),
        *(_of_xml(elements[name]) for name in IN_XML if name in elements),
        _read([each for each in ranked if _is_of_a_profile(each[0])]),
    ]
    found = {name: value for layer in layers for name, value in layer.items() if name in DERIVED}
    # An ARK among them is the record's own.
    pids = (pid for layer in layers for pid in layer.get("external_pids", []))
    return documents.salvage(found | {"external_pids": [p for p in pids if p["schema"] != "ARK"]})


def erc(text: str) -> dict[str, str]:
    """Returns the values of an ERC record's "label: value" lines. A label may come again."""
    limits.check_values(text.count("\n"))
    values: dict[str, list[str]] = {}
    for label, value in _ERC_LINE.findall(text):
        values.setdefault(label.strip(), []).append(" ".join(value.split()))
    return {label: "; ".join(filter(None, each)) for label, each in values.items()}


def xml_fault(text: str) -> str:
    """Returns what is wrong with an element's XML, or "" if it is well formed."""
    try:
        for _found in xml_walk.records(io.StringIO(text)):
            pass
    except (etree.XMLSyntaxError, OverLimit) as error:
        return str(error)[:200]
    return ""


def _is_of_a_profile(name: str) -> bool:
    return "." in name and name.partition(".")[0] in PROFILES


def _read(elements: list[tuple[str, str]]) -> Document:
    """Recognises each element's name as it would a column's. For each target, the first counts."""
    description = Description(0)
    taken = set(_NOT_READ)
    for name, text in elements[: limits.MAX_ELEMENTS_READ]:
        target = columns.recognise(name)[0]
        if not target or target in taken or is_empty(text, target):
            continue
        is_list = target in ("creators", "identifiers", "search_terms", *ROLES)
        description.add(target, *(limits.split(";", text) if is_list else [text]))
        if target != "identifiers":
            taken.add(target)
    return description.finish().members


def _of_xml(text: str) -> Document:
    with suppress(etree.XMLSyntaxError):
        for found in xml_walk.records(io.StringIO(text)):
            if found.schema:
                return guarded(xml_records.of_schema, 0, found.element, found.schema).members
    return {}

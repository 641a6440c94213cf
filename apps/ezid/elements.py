"""Converts between EZID's elements and a record's fields.

Every element is kept as it was sent, in the field `elements`, and the usual fields are worked out
from them. Where a curator has since changed one of the usual fields, the element reports the
field's new value.
"""

from typing import Any

from django.conf import settings

from apps.ezid.anvl import Elements
from apps.formats.readers import element_fields, known_agents
from apps.formats.readers.element_fields import DERIVED as DERIVED
from apps.formats.readers.entries import OverLimit
from apps.formats.readers.ezid import DEFAULTS as DEFAULTS
from apps.formats.readers.ezid import NO_REASON as NO_REASON
from apps.records import self_links
from apps.records.documents import Document
from apps.records.models import Record, Status
from apps.records.validators import Kept

# For each profile, the element that holds each field.
NAMES = {
    "erc": {"creators": "erc.who", "title": "erc.what", "issued": "erc.when"},
    "dc": {
        "creators": "dc.creator",
        "title": "dc.title",
        "issued": "dc.date",
        "publisher": "dc.publisher",
    },
    "datacite": {
        "creators": "datacite.creator",
        "title": "datacite.title",
        "issued": "datacite.publicationyear",
        "publisher": "datacite.publisher",
    },
}
# What a curator added to one of these lists stays when a client changes it.
_SHARED_LISTS = ("contributors", "external_pids", "relations")


def own_page(ark: str) -> str:
    """Returns the URL of an ARK's EZID page on this portal, the target of a record with no link."""
    return f"{settings.PORTAL_URL}/id/{ark}"


def view(record: Record, may_see_reserved: bool) -> Elements:
    """Returns the elements that EZID's API shows for a record, with its owner, status and target.

    The metadata and target of a record that was never public are left out, unless
    `may_see_reserved` is set. An imported record keeps its old service's times.
    """
    is_shown = may_see_reserved or not record.was_never_public
    kept = of_document(record.document) if is_shown else {}
    is_as_imported = record.version == (2 if "_status" in kept else 1)
    facts = {
        "_owner": record.section.shoulder,
        "_ownergroup": record.section.authority.prefix,
        "_created": kept.get("_created") or str(int(record.created.timestamp())),
        "_updated": (is_as_imported and kept.get("_updated")) or str(int(record.time.timestamp())),
        "_status": status_of(record),
    }
    if is_shown:
        link = self_links.first_onward(record.document.get("external_links", []), record.noid)
        facts["_target"] = link or own_page(record.ark)
    return DEFAULTS | kept | facts


def status_of(record: Record) -> str:
    """Returns a record's status in EZID's words: public, reserved, or unavailable with a reason."""
    if record.status in (Status.PUBLIC, Status.RESERVED):
        return record.status_name
    if record.status == Status.MERGED:
        reason = f"merged into {record.notice['successor']}"
    else:
        reason = record.notice.get("reason", NO_REASON)
    return "unavailable" if reason == NO_REASON else f"unavailable | {reason}"


def of_document(document: Document) -> Elements:
    """Returns a document's EZID elements: the stored ones, brought up to date with its fields.

    The creators, title, date and publisher replace what the stored elements say of them, if they
    differ.
    """
    kept = {each["name"]: each["value"] for each in document.get("elements", [])}
    derived = fields_of(kept)
    usual = NAMES.get(kept.get("_profile", ""), NAMES["erc"])
    for field in NAMES["dc"]:
        if document.get(field) != derived.get(field):
            names = [each[field] for each in NAMES.values() if each.get(field) in kept]
            value = document.get(field, "")
            text = "; ".join(each["name"] for each in value) if field == "creators" else value
            kept |= dict.fromkeys(names or filter(None, [usual.get(field)]), text)
    return {name: text for name, text in kept.items() if text}


def changes(document: Document, given: Elements) -> dict[str, Any]:
    """Returns the fields of a document to replace in order to apply the EZID elements given.

    An element that is given empty is deleted.
    """
    before = of_document(document)
    after = {
        name: text for name, text in (before | given).items() if text and text != DEFAULTS.get(name)
    }
    if after == before:
        return {}
    old = fields_of(before)
    new = fields_of(after)
    fields = {name: new.get(name) for name in DERIVED if old.get(name) != new.get(name)}
    if creators := fields.get("creators"):
        unstated = _beyond_elements(document.get("creators", []), old.get("creators", []))
        fields["creators"] = known_agents.completed(creators, unstated)
    for name in fields.keys() & _SHARED_LISTS:
        added = [each for each in document.get(name, []) if each not in old.get(name, [])]
        fields[name] = [*(fields[name] or []), *added]
    return fields | {"elements": [{"name": name, "value": text} for name, text in after.items()]}


def _beyond_elements(stored: list[Document], derived: list[Document]) -> list[Document]:
    """Returns each stored creator's name, with the fields that the elements did not give it.

    A curator added those, such as an ISNI, so a client that lists the creators again keeps them.
    """
    stated = {(agent["name"], field) for agent in derived for field in agent}
    return [
        {field: Kept(agent[field]) for field in agent if (agent["name"], field) not in stated}
        | {"name": agent["name"]}
        for agent in stored
    ]


def fields_of(elements: Elements) -> Document:
    """Works out a record's fields, such as its title and creators, as an import of them would."""
    try:
        return element_fields.of(elements)
    except OverLimit:
        return {}

"""Between EZID's elements and a record.

Every element is kept as it was sent, in the member `elements`, and the usual members are worked out
from them. Where a curator has since changed one of those, the element says what the member does.
"""

import io
from contextlib import suppress
from typing import Any

from django.conf import settings

from apps.ezid import anvl
from apps.ezid.anvl import Elements
from apps.formats.readers import ezid, xml_files
from apps.formats.readers.entries import Survey, Unreadable
from apps.records import documents
from apps.records.documents import Document
from apps.records.models import Record, Status

NO_REASON = "No reason was given."
DEFAULTS = {"_profile": "erc", "_export": "yes"}
# For each profile, the element that says each member.
NAMES = {
    "erc": {"creators": "erc.who", "title": "erc.what", "issued": "erc.when"},
    "dc": {
        "creators": "dc.creator",
        "title": "dc.title",
        "issued": "dc.date",
        "publisher": "dc.publisher",
    },
    "datacite": {
        **{"creators": "datacite.creator", "title": "datacite.title"},
        **{"issued": "datacite.publicationyear", "publisher": "datacite.publisher"},
    },
}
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
)


def own_page(ark: str) -> str:
    return f"{settings.PORTAL_URL}/id/{ark}"


def view(record: Record, may_see_reserved: bool) -> Elements:
    facts = {
        "_owner": record.section.shoulder,
        "_ownergroup": record.section.authority.prefix,
        "_created": str(int(record.created.timestamp())),
        "_updated": str(int(record.time.timestamp())),
        "_status": status_of(record),
    }
    document = record.document if may_see_reserved or not record.was_never_public else {}
    target = next(iter(document.get("external_links", [])), own_page(record.ark))
    return DEFAULTS | of_document(document) | facts | {"_target": target}


def status_of(record: Record) -> str:
    if record.status in (Status.PUBLIC, Status.RESERVED):
        return record.status_name
    merged = record.status == Status.MERGED and f"merged into {record.notice['successor']}"
    reason = merged or record.notice.get("reason", NO_REASON)
    return "unavailable" if reason == NO_REASON else f"unavailable | {reason}"


def of_document(document: Document) -> Elements:
    kept = {each["name"]: each["value"] for each in document.get("elements", [])}
    derived, usual = fields_of(kept), NAMES.get(kept.get("_profile", ""), NAMES["erc"])
    for member in NAMES["dc"]:
        if document.get(member) != derived.get(member):
            names = [each[member] for each in NAMES.values() if each.get(member) in kept]
            value = document.get(member, "")
            text = "; ".join(each["name"] for each in value) if member == "creators" else value
            kept |= dict.fromkeys(names or filter(None, [usual.get(member)]), text)
    return {name: text for name, text in kept.items() if text}


def changes(document: Document, given: Elements) -> dict[str, Any]:
    """The members to replace. An empty element is deleted."""
    before = of_document(document)
    after = {
        name: text for name, text in (before | given).items() if text and text != DEFAULTS.get(name)
    }
    if after == before:
        return {}
    old, new = fields_of(before), fields_of(after)
    members = {name: new.get(name) for name in DERIVED if old.get(name) != new.get(name)}
    return members | {"elements": [{"name": name, "value": text} for name, text in after.items()]}


def fields_of(elements: Elements) -> Document:
    """A single element outranks a whole document's, and the profile's outrank the others."""
    profile, found = elements.get("_profile", "erc"), Document()
    if "datacite" in elements:
        with suppress(Unreadable, StopIteration):
            found = next(xml_files.entries(io.StringIO(elements["datacite"]), Survey())).members
    named = {
        name: text
        for name, text in elements.items()
        if name.partition(".")[0] in NAMES and "." in name
    }
    with suppress(anvl.BadRequest):
        whole = anvl.parse(elements.get("erc", ""))
        named = {f"erc.{name}": text for name, text in whole.items()} | named
    ranked = dict(sorted(named.items(), key=lambda each: not each[0].startswith(profile)))
    for name, text in reversed(ranked.items()):
        found |= ezid.entry(0, "", {name: text}).members
    return documents.salvage({name: found[name] for name in DERIVED if name in found})

"""Tells from a JSON record's keys which system wrote it."""

from itertools import islice
from typing import Any

from django.utils.translation import gettext as _

from apps.formats.readers import json_stream
from apps.records.documents import DOCUMENT, LABELS

OURS = "JSON"
CSL = "CSL-JSON"
CROSSREF = "Crossref JSON"
DATACITE = "DataCite JSON"
DATAVERSE = "Dataverse JSON"
DARK = "dARK 1"

# A CSL item may have these keys, and our documents never do.
ONLY_CSL = {"author", "editor", "container-title", "URL", "DOI", "type", "abstract"}
# Many other systems have a "type" or an "author". An item also has one of these.
_OF_AN_ITEM = {"title", "container-title", "URL", "DOI", "issued"}
# Read as CSL, a record with one of these would lose its people.
_NEVER_CSL = {"authors", "creators", "contributors"}
_ONLY_CROSSREF = {"indexed", "deposited", "member"}
_ONLY_DATACITE = {"titles", "publicationYear", "schemaVersion"}
# Commonmeta has "titles" too, but keeps its authors and dates in other ways.
_COMMONMETA = {"type", "date", "titles"}
_ONLY_DATAVERSE = {
    "datasetVersion",
    "latestVersion",
    "metadataBlocks",
    "persistentUrl",
    "global_id",
}
# What Dataverse's search gives for a collection and for a file.
_DATAVERSE_RESULT = {"name", "type", "url"}
_OUR_KEYS = {*LABELS, *DOCUMENT.ignored, "id"}
# The kinds that we cannot read, each with keys that give it away together.
_FOREIGN = {
    "OpenAlex": [{"authorships"}],
    "Zenodo / InvenioRDM": [{"conceptrecid"}, {"metadata", "pids"}, {"hits"}],
    "Zotero": [{"itemType"}, {"library", "data"}],
    "DSpace REST": [{"_embedded"}, {"uuid", "handle"}],
    "Omeka": [{"o:id"}, {"element_texts"}],
    "EPrints": [{"eprintid"}],
    "Figshare": [{"defined_type"}],
    "Commonmeta": [_COMMONMETA],
    "IIIF": [{"sequences"}],
    "GeoJSON": [{"type", "features"}, {"type", "geometry"}],
    "JSON Schema": [{"$schema", "properties"}, {"$schema", "$id"}],
    "JSON-LD": [{"@context"}, {"@graph"}],
}


def without_envelope(item: dict[str, Any]) -> dict[str, Any]:
    """Returns the one record in a reply of Crossref, DataCite or Dataverse, or else the item."""
    record = item
    for name in (*json_stream.ENVELOPES, "attributes"):
        if isinstance(record.get(name), dict) and "title" not in record:
            record = record[name]
    return record


def of(record: dict[str, Any]) -> str:
    """Returns a record's kind, such as DATACITE, or "" if it is none that we can read."""
    keys = record.keys()
    if keys <= _OUR_KEYS and not isinstance(record.get("issued"), dict):
        return OURS
    if "ark" in keys and keys & {"external_url", "external_pid_list", "responsible"}:
        return DARK
    if keys & _ONLY_DATAVERSE or (
        keys >= _DATAVERSE_RESULT and record["type"] in ("dataverse", "file")
    ):
        return DATAVERSE
    is_like_datacite = keys & _ONLY_DATACITE or keys >= {"doi", "state"}
    if is_like_datacite and "title" not in keys and not keys >= _COMMONMETA:
        return DATACITE
    if keys & ONLY_CSL and (keys & _ONLY_CROSSREF or isinstance(record.get("title"), list)):
        return CROSSREF
    if isinstance(record.get("issued"), dict):
        return CSL
    if _system(record):
        return ""
    is_like_an_item = keys & _OF_AN_ITEM or keys <= ONLY_CSL | {"id"}
    if keys & ONLY_CSL and is_like_an_item and not keys & _NEVER_CSL:
        return CSL
    # A document with a misspelt field is still ours, and its row says which field.
    known = keys & _OUR_KEYS
    return OURS if known - {"id", "status"} and 2 * len(known) >= len(keys) else ""


def refusal(record: dict[str, Any]) -> str:
    """Returns a message that says what a record of an unknown kind seems to be, and what to do."""
    if system := _system(record):
        seems = _("This JSON seems to be in the format of %s, which cannot be imported.") % system
    elif not record:
        seems = _("This JSON is a list of values, and not of records.")
    elif json_stream.is_wrapper(record):
        return _("This JSON has an empty list of records.")
    else:
        names = ", ".join(name[:40] for name in islice(record, 6))
        seems = _("This JSON is of a kind that cannot be imported. Its fields start: %s.") % names
    advice = _("Export the records as CSV, CSL-JSON, or the JSON of DataCite or Dataverse.")
    return f"{seems} {advice}"


def _system(record: dict[str, Any]) -> str:
    """Returns the name of the system or standard that we cannot read and a record is of, or ""."""
    keys = record.keys()
    return next(
        (name for name, signs in _FOREIGN.items() if any(keys >= sign for sign in signs)), ""
    )

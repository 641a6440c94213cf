"""Fetches metadata for an identifier from Crossref, DataCite, ORCID or ROR.

Any part of an answer may be missing or of the wrong kind.
"""

import json
import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any
from urllib.parse import quote

from django.conf import settings
from django.utils.html import strip_tags
from django.utils.translation import gettext as _

from apps.formats.readers import bibliographies
from apps.formats.readers.document_builder import Description, mended
from apps.formats.readers.entries import OverLimit
from apps.identifiers import pids
from apps.limits.rates import Rate, TooOften
from apps.records import documents
from apps.records.documents import Document
from apps.safe_http import client

SECONDS = 6
MAX_BYTES = 10 * 2**20
# This is within what each registry allows a client that has no account.
ASKING = Rate("ask a registry", per_minute=100)
JSON = {"Accept": "application/json"}


class Unanswered(Exception):
    """Raised when no outside registry describes an identifier, with a message for the curator."""


def describe(pid: pids.Pid) -> tuple[str, Document]:
    """Asks the outside registries about a DOI, ORCID iD or ROR id, or raises Unanswered.

    Returns the name of the first registry that knows it, and that registry's answer as a document.
    """
    asked = [each for each in _REGISTRIES[pid.schema] if settings.LOOKUP_URLS[each[0]]]
    if not asked:
        raise Unanswered(_("No record here has it, and this portal does not ask other registries."))
    silent = []
    for name, path, read in asked:
        try:
            answer = _ask(settings.LOOKUP_URLS[name] + path.format(quote(pid.value, safe="/")))
            document = documents.salvage(read(answer))
        except (client.NotFetched, TooOften, OverLimit, ValueError, RecursionError):
            silent.append(name)
        else:
            if "title" in document:
                return name, document
    if silent:
        raise Unanswered(
            _("%s does not answer just now. You can fill in the form yourself.") % silent[0]
        )
    raise Unanswered(
        _("Nothing is known of %s. Look for a typo, or fill in the form yourself.") % pid.value
    )


def _ask(url: str) -> Any:
    """Fetches JSON from a registry, within the rate limit. Returns None if it has no such entry."""
    ASKING.spend()
    reply = client.get(url, MAX_BYTES, SECONDS, JSON, is_trusted=True)
    if reply.status in (404, 409, 410):
        return None
    if reply.status != 200:
        raise client.NotFetched(reply.status)
    return json.loads(reply.body)


def _crossref(answer: Any) -> dict[str, Any]:
    """Turns Crossref's answer about a work, which is nearly CSL JSON, into document fields."""
    work = _at(answer, "message")
    if not isinstance(work, dict):
        return {}
    titles = [_plain(_text(work, name, 0)) for name in ("title", "subtitle")]
    item = work | {
        "title": ": ".join(filter(None, titles)),
        "abstract": _plain(re.sub("<jats:title>[^<]*", "", _text(work, "abstract"))),
        "URL": _text(work, "resource", "primary", "URL"),
    }
    creators = [
        _agent(
            bibliographies.csl_name(each),
            _text(each, "ORCID"),
            _text(each, "affiliation", 0, "name"),
            _text(each, "affiliation", 0, "id", 0, "id"),
        )
        for each in _list(work, "author")
        if isinstance(each, dict)
    ]
    fields = {
        "creators": [each for each in creators if each["name"]],
        "rights": _text(work, "license", 0, "URL"),
    }
    return bibliographies.of_csl(1, item).members | fields


def _datacite(answer: Any) -> dict[str, Any]:
    """Turns DataCite's answer about a work into document fields."""
    work = _at(answer, "data", "attributes")
    description = Description(1)
    for target, path in {
        "title": ("titles", 0, "title"),
        "description": ("descriptions", 0, "description"),
        "rights": ("rightsList", 0, "rights"),
        "issued": ("publicationYear",),
        "language": ("language",),
        "url": ("url",),
        "container_title": ("container", "title"),
    }.items():
        description.add(target, _at(work, *path))
    description.add("publisher", _at(work, "publisher"), _at(work, "publisher", "name"))
    description.add(
        "genre", _at(work, "types", "resourceTypeGeneral"), _at(work, "types", "resourceType")
    )
    description.add("search_terms", *(_at(each, "subject") for each in _list(work, "subjects")))
    for each in _list(work, "creators"):
        identifiers = (_text(one, "nameIdentifier") for one in _list(each, "nameIdentifiers"))
        affiliation = _text(each, "affiliation", 0) or _text(each, "affiliation", 0, "name")
        ror = _text(each, "affiliation", 0, "affiliationIdentifier")
        orcid = next((one for one in identifiers if _identifier("ORCID", one)), "")
        description.add_agent("creators", _agent(_text(each, "name"), orcid, affiliation, ror))
    return description.finish().members


def _orcid(answer: Any) -> dict[str, Any]:
    """Turns ORCID's answer into the document fields of a person, whose name is the title."""
    family, given, credited = (
        _text(answer, "name", part, "value")
        for part in ("family-name", "given-names", "credit-name")
    )
    name = ", ".join(filter(None, [family, given])) or credited
    return {"title": name, "resource_type": "Person"}


def _ror(answer: Any) -> dict[str, Any]:
    """Turns ROR's answer into the document fields of an organisation: its name and its website."""
    names = sorted(
        _list(answer, "names"), key=lambda each: "ror_display" not in _list(each, "types")
    )
    sites = [
        _text(each, "value") for each in _list(answer, "links") if _text(each, "type") == "website"
    ]
    return {
        "title": _text(names, 0, "value"),
        "resource_type": "Organization",
        "external_links": sites[:1],
    }


_REGISTRIES: dict[str, list[tuple[str, str, Callable[[Any], dict[str, Any]]]]] = {
    "DOI": [
        ("Crossref", "/works/{}", _crossref),
        ("DataCite", "/dois/{}?affiliation=true", _datacite),
    ],
    "ORCID": [("ORCID", "/v3.0/{}/person", _orcid)],
    "ROR": [("ROR", "/v2/organizations/{}", _ror)],
}
SCHEMAS = tuple(_REGISTRIES)


def _agent(name: str, orcid: str, affiliation: str, ror: str) -> dict[str, Any]:
    """Builds a creator's entry from a name, an ORCID iD, and an affiliation's name and ROR id."""
    belongs = {"name": mended(affiliation), "ror": _identifier("ROR", ror)}
    return {"name": mended(name), "orcid": _identifier("ORCID", orcid), "affiliation": belongs}


def _identifier(schema: str, text: str) -> str:
    """Returns an identifier of the given schema in its normal form, or "" if it is not valid."""
    with suppress(ValueError):
        return pids.of_schema(schema, text).value
    return ""


def _plain(markup: str) -> str:
    """Strips the tags from HTML or JATS markup, and collapses its white space."""
    return " ".join(strip_tags(markup[:100_000].replace("</jats:p>", " ")).split())


def _at(value: Any, *path: str | int) -> Any:
    """Returns the value at a path of keys and indexes in JSON, or None if there is none."""
    try:
        for step in path:
            value = None if isinstance(value, str) else value[step]
    except (LookupError, TypeError):
        return None
    return value


def _text(value: Any, *path: str | int) -> str:
    """Returns the string at a path in JSON, or "" if no string is there."""
    found = _at(value, *path)
    return found if isinstance(found, str) else ""


def _list(value: Any, *path: str | int) -> list[Any]:
    """Returns the list at a path in JSON, or an empty list if no list is there."""
    found = _at(value, *path)
    return found if isinstance(found, list) else []

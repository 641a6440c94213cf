"""Writes a record as RO-Crate 1.1 metadata.

The record's files stay where they are, so the crate lists them as web-based entities.
"""

import json
from collections.abc import Iterator
from typing import Any
from urllib.parse import quote

from apps.formats.writers.cited_work import Agent, Work
from apps.identifiers import dagjson

SPECIFICATION = "https://w3id.org/ro/crate/1.1"
FILE_NAME = "ro-crate-metadata.json"

Entity = dict[str, Any]


def metadata(work: Work) -> str:
    """Returns the text of a work's ro-crate-metadata.json."""
    files = [_file(work, each) for each in work.each("files")]
    authors = [list(_agent(each, f"#creator-{n}")) for n, each in enumerate(work.creators, start=1)]
    publisher = {
        "@id": "#publisher",
        "@type": "Organization",
        "name": work.publisher or work.record.section.authority.name,
    }
    rights = work.text("rights") or "No licence is stated."
    licence = {"@id": work.licence_url or "#licence", "@type": "CreativeWork", "name": rights}
    root = {
        "@id": "./",
        "@type": "Dataset",
        "name": work.title,
        "identifier": work.url,
        "description": work.text("description") or work.title,
        "datePublished": work.text("issued") or work.record.created.date().isoformat(),
        "version": str(work.record.version),
        "keywords": ", ".join(work.keywords),
        "license": _reference(licence),
        "publisher": _reference(publisher),
        "author": [_reference(each[0]) for each in authors],
        "hasPart": list(map(_reference, files)),
    }
    descriptor = {
        "@id": FILE_NAME,
        "@type": "CreativeWork",
        "conformsTo": {"@id": SPECIFICATION},
        "about": _reference(root),
    }
    entities: list[Entity] = [
        descriptor,
        root,
        licence,
        publisher,
        *(one for each in authors for one in each),
        *files,
    ]
    context = [f"{SPECIFICATION}/context", {"sha256": "https://schema.org/sha256"}]
    graph = list({each["@id"]: each for each in entities}.values())
    return json.dumps(
        {"@context": context, "@graph": dagjson.prune(graph)}, ensure_ascii=False, indent=1
    )


def _file(work: Work, file: Entity) -> Entity:
    """Returns the RO-Crate entity for one file, whose id is its URL under the record's version."""
    return {
        "@id": f"{Work(work.record, work.record.version).url}/{quote(file['path'])}",
        "@type": "File",
        "name": file["path"],
        "contentSize": str(file.get("size", "")),
        "sha256": file.get("sha256"),
        "contentUrl": work.record.location_of(file) if work.is_available else "",
    }


def _agent(agent: Agent, fallback: str, kind: str = "Person") -> Iterator[Entity]:
    """Yields the RO-Crate entity for an author, and then one for the author's affiliation.

    `fallback` is the entity's id if the author has no identifier.
    """
    affiliations = (
        list(_agent(agent.affiliation, f"{fallback}-affiliation", "Organization"))
        if agent.affiliation
        else []
    )
    yield {
        "@id": next((pid.url for pid in agent.identifiers), fallback),
        "@type": "Organization" if agent.is_person is False else kind,
        "name": agent.name,
        "affiliation": affiliations and _reference(affiliations[0]),
    }
    yield from affiliations


def _reference(entity: Entity) -> Entity:
    """Returns a JSON-LD reference to an entity: an object that holds only its "@id"."""
    return {"@id": entity["@id"]}

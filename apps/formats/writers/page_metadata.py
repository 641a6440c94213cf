"""Writes what search engines and Zotero read from a page: schema.org JSON-LD and meta tags."""

import json
from typing import Any

from apps.formats.writers import work_types
from apps.formats.writers.cited_work import Agent, Work
from apps.identifiers import dagjson

# Escapes the characters that HTML gives a meaning, so that the JSON can stand inside a page.
_HARMLESS = str.maketrans({"<": "\\u003c", ">": "\\u003e", "&": "\\u0026"})


def json_ld(work: Work, limit: int | None = None) -> str:
    """Returns a work's schema.org description as JSON-LD that is safe to put inside a page.

    `limit` cuts each list, such as the authors, to that many items, to keep the page small.
    """
    container = work.text("container.title")
    authority = work.record.section.authority
    thing: dict[str, Any] = {
        "@context": "https://schema.org",
        "@type": work.kind.schema_org,
        "@id": work.url,
        "identifier": [
            {"@type": "PropertyValue", "propertyID": "ARK", "value": work.ark},
            *(
                {"@type": "PropertyValue", "propertyID": pid.schema, "value": pid.value}
                for pid in work.pids[:limit]
            ),
        ],
        "name": work.title,
        "alternateName": work.each("other_titles")[:limit],
        "description": work.text("description"),
        "url": next(iter(work.links), work.url),
        "sameAs": [pid.url for pid in work.pids[:limit] if pid.schema != "ISSN"],
    }
    of_a_work = {
        "author": list(map(_agent, work.creators[:limit])),
        "contributor": list(map(_agent, work.contributors[:limit])),
        "datePublished": work.text("issued"),
        "dateModified": work.record.time.isoformat(),
        "version": work.record.version,
        "genre": work.text("resource_subtype"),
        "inLanguage": work.text("language"),
        "keywords": work.keywords[:limit],
        "license": work.licence_url or work.text("rights"),
        "publisher": work.publisher and {"@type": "Organization", "name": work.publisher},
        "maintainer": {"@type": "Organization", "name": authority.name},
        "isPartOf": container and {"@type": "CreativeWork", "name": container},
        "pagination": work.text("container.pages"),
        "creativeWorkStatus": "" if work.is_available else "Withdrawn",
        "distribution": [_download(work, file) for file in work.each("files")[:limit]],
    }
    if work.kind.schema_org not in ("Person", "Organization", "Event"):
        thing |= of_a_work
    return json.dumps(dagjson.prune(thing), ensure_ascii=False).translate(_HARMLESS)


def meta_tags(work: Work, limit: int) -> list[tuple[str, str]]:
    """Returns the name and content of each `citation_` and `DC.` meta tag for a work's page.

    `limit` is the most authors, and the most keywords, to include.
    """
    containers = {work_types.PAPER: "conference_title", work_types.CHAPTER: "inbook_title"}
    publishers = {"thesis": "dissertation_institution", "report": "technical_report_institution"}
    pdfs = [link for link in work.links if link.lower().endswith(".pdf")]
    tags = [
        ("title", work.text("title")),
        *(("author", each.name) for each in work.creators[:limit]),
        ("publication_date", "/".join(map(str, work.date))),
        (containers.get(work.kind, "journal_title"), work.text("container.title")),
        ("volume", work.text("container.volume")),
        ("issue", work.text("container.issue")),
        *zip(("firstpage", "lastpage"), work.pages, strict=False),
        (publishers.get(work.kind.csl, "publisher"), work.publisher),
        *((schema.lower(), work.pid(schema)) for schema in ("DOI", "ISSN", "ISBN", "PMID")),
        ("language", work.text("language")),
        ("keywords", "; ".join(work.keywords[:limit])),
        ("public_url", work.url),
        ("pdf_url", next(iter(pdfs), "")),
    ]
    others = [
        ("DC.identifier", work.ark),
        ("DC.type", work.genre),
        ("DC.rights", work.text("rights")),
    ]
    named = [*((f"citation_{name}", text) for name, text in tags), *others]
    return [(name, text) for name, text in named if text]


def _agent(agent: Agent) -> dict[str, Any]:
    """Returns an author or contributor as a schema.org Person or Organization."""
    affiliation = agent.affiliation
    return {
        "@type": "Organization" if agent.is_person is False else "Person",
        "@id": next((pid.url for pid in agent.identifiers), ""),
        "name": agent.name,
        "givenName": agent.given,
        "familyName": agent.given and agent.family,
        "affiliation": (_agent(affiliation) | {"@type": "Organization"}) if affiliation else None,
    }


def _download(work: Work, file: dict[str, Any]) -> dict[str, Any]:
    """Returns one of a record's files as a schema.org DataDownload."""
    return {
        "@type": "DataDownload",
        "name": file["path"],
        "contentSize": str(file.get("size", "")),
        "sha256": file.get("sha256"),
        "contentUrl": work.record.location_of(file) if work.is_available else "",
    }

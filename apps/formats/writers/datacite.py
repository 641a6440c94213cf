"""Writes a record as XML in DataCite's metadata schema, kernel 4."""

import re
from contextlib import suppress

from apps.formats.writers import work_types, xml_builder
from apps.formats.writers.cited_work import Agent, Work
from apps.formats.writers.xml_builder import add
from apps.identifiers import pids, target_urls
from apps.identifiers.text_normalising import for_xml
from apps.records.vocabularies import CONTRIBUTOR_TYPES, RELATION_TYPES

NAMESPACE = "http://datacite.org/schema/kernel-4"
SCHEMA = "https://schema.datacite.org/meta/kernel-4/metadata.xsd"
UNAVAILABLE = "(:unav)"
RELATED_SCHEMES = ("ARK", "arXiv", "DOI", "Handle", "ISBN", "ISSN", "PMID", "URN")


def tree(work: Work) -> xml_builder.Element:
    """Returns a work's DataCite XML, as a `resource` element."""
    resource = xml_builder.root(NAMESPACE, "resource", SCHEMA, {None: NAMESPACE})
    _add_required(resource, work)
    subjects = add(resource, "subjects")
    contributors = add(resource, "contributors")
    for keyword in work.keywords:
        add(subjects, "subject", keyword)
    for each in work.contributors:
        role = each.members.get("role", "").replace(" ", "")
        kind = role if role in CONTRIBUTOR_TYPES else "Other"
        _add_agent(contributors, "contributor", each, contributorType=kind)
    add(add(resource, "dates"), "date", work.text("issued"), dateType="Issued")
    if re.fullmatch("[a-zA-Z]{2,3}(?:[-_][a-zA-Z0-9]{1,8})*", work.text("language")):
        add(resource, "language", work.text("language").replace("_", "-"))
    _add_identifiers(resource, work)
    add(resource, "version", str(work.record.version))
    add(add(resource, "rightsList"), "rights", work.text("rights"))
    description = work.record.document.get("description", "")
    add(add(resource, "descriptions"), "description", description, descriptionType="Abstract")
    _add_container(resource, work)
    return xml_builder.drop_empty(resource)


def _add_required(resource: xml_builder.Element, work: Work) -> None:
    """Adds the elements that DataCite requires, with a stand-in for any that the record lacks."""
    add(resource, "identifier", work.ark, identifierType="ARK")
    creators = add(resource, "creators")
    for each in work.creators or [Agent({"name": UNAVAILABLE})]:
        _add_agent(creators, "creator", each)
    titles = add(resource, "titles")
    add(titles, "title", _or_unavailable(work.text("title")))
    for title in work.each("other_titles"):
        add(titles, "title", title, titleType="AlternativeTitle")
    add(
        resource, "publisher", _or_unavailable(work.publisher or work.record.section.authority.name)
    )
    # The schema has no way to say "unknown" here, nor to give a year before AD 1.
    year = work.date[0] if work.date and work.date[0] > 0 else work.record.created.year
    add(resource, "publicationYear", f"{year:04}")
    add(
        resource,
        "resourceType",
        _or_unavailable(work.genre),
        resourceTypeGeneral=work.kind.datacite,
    )


def _add_agent(parent: xml_builder.Element, name: str, agent: Agent, **attributes: str) -> None:
    """Adds a DataCite creator or contributor, with its name, identifiers and affiliation."""
    element = add(parent, name, **attributes)
    name_type = {True: "Personal", False: "Organizational", None: ""}[agent.is_person]
    add(element, f"{name}Name", _or_unavailable(agent.name), nameType=name_type)
    if agent.given:
        add(element, "givenName", agent.given)
        add(element, "familyName", agent.family)
    for pid in agent.identifiers:
        add(element, "nameIdentifier", pid.url, nameIdentifierScheme=pid.schema)
    if affiliation := agent.affiliation:
        identified = next(iter(affiliation.identifiers), pids.Pid("", ""))
        add(
            element,
            "affiliation",
            affiliation.name,
            affiliationIdentifier=identified.url,
            affiliationIdentifierScheme=identified.schema,
        )


def _add_identifiers(resource: xml_builder.Element, work: Work) -> None:
    """Adds PIDs and links as DataCite's alternate identifiers, and relations as related ones."""
    alternates = add(resource, "alternateIdentifiers")
    related = add(resource, "relatedIdentifiers")
    for pid in [*work.pids, *(pids.Pid("URL", link) for link in work.links)]:
        kind = _or_unavailable(pid.schema)
        add(alternates, "alternateIdentifier", pid.value, alternateIdentifierType=kind)
    for relation in work.each("relations"):
        if target := _related(relation["target"]):
            kind = relation["type"] if relation["type"] in RELATION_TYPES else "Other"
            pinned = f".v{relation['version']}" if "version" in relation else ""
            text = target.value + (pinned if target.schema == "ARK" else "")
            add(
                related,
                "relatedIdentifier",
                text,
                relatedIdentifierType=target.schema,
                relationType=kind,
            )


def _related(target: str) -> pids.Pid | None:
    """Returns a relation's target as a PID of a type that DataCite takes, or as a URL, or None."""
    with suppress(ValueError):
        if (pid := pids.recognise(target)).schema in RELATED_SCHEMES:
            return pid
    return pids.Pid("URL", target) if target_urls.is_safe(target) else None


def _add_container(resource: xml_builder.Element, work: Work) -> None:
    """Adds the journal, book or proceedings that a work appeared in, as a DataCite related item."""
    kind = {work_types.CHAPTER: "Book", work_types.PAPER: "ConferenceProceeding"}.get(
        work.kind, "Journal"
    )
    items = add(resource, "relatedItems")
    item = add(items, "relatedItem", relatedItemType=kind, relationType="IsPublishedIn")
    add(add(item, "titles"), "title", work.text("container.title"))
    add(item, "volume", work.text("container.volume"))
    add(item, "issue", work.text("container.issue"))
    for name, page in zip(("firstPage", "lastPage"), work.pages, strict=False):
        add(item, name, page)


def _or_unavailable(text: str) -> str:
    """Returns a text made safe for XML, or DataCite's "(:unav)" if the text is blank."""
    return for_xml(text).strip() or UNAVAILABLE

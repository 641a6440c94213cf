"""Reads a record in DataCite's schema, or in OpenAIRE's for literature, which borrows from it."""

import re
from contextlib import suppress
from typing import Any

from apps.formats.readers import name_lists, terms_of_use, work_types
from apps.formats.readers.document_builder import SCHEMES, Description
from apps.formats.readers.xml_schemas import paths
from apps.formats.readers.xml_stream import Element, name_of
from apps.identifiers import pids, target_urls
from apps.records import relations
from apps.records.validators import Misfit

_SCHEMES = {each.upper(): each for each in SCHEMES} | {"EISSN": "ISSN", "PISSN": "ISSN"}
_PLAIN = {
    "search_terms": "subjects/subject",
    "publisher": "publisher",
    "language": "language",
    "container_title": "citationTitle",
    "volume": "citationVolume",
    "issue": "citationIssue",
    "first_page": "citationStartPage",
    "last_page": "citationEndPage",
}
_OF_CONTAINER = {
    "container_title": "titles/title",
    "volume": "volume",
    "issue": "issue",
    "first_page": "firstPage",
    "last_page": "lastPage",
}


def read(description: Description, resource: Element) -> dict[str, Any]:
    """Adds a record's values to the description, and returns its relations as a field."""
    for target, path in _PLAIN.items():
        paths.add(description, target, resource, path)
    contributors = paths.find(resource, "contributors/contributor")
    descriptions = paths.find(resource, "descriptions/description", "description")
    if contributors and descriptions and _add_degree(description, contributors[-1], descriptions):
        contributors.pop()
        descriptions.pop()
    _add_titles(description, resource)
    _add_agents(description, paths.find(resource, "creators/creator"), contributors)
    _add_descriptions(description, descriptions)
    _add_identifiers(description, resource)
    _add_type(description, resource)
    _add_terms_of_use(description, resource)
    issued = paths.texts(resource, "publicationYear", "dates/date[@dateType='Issued']")
    description.add("issued", *issued)
    description.add("extent", "; ".join(paths.texts(resource, "sizes/size")))
    for each in paths.find(resource, "fundingReferences/fundingReference"):
        award = paths.first(each, "awardNumber", "awardTitle")
        ror = paths.first(each, "funderIdentifier")
        description.add_grant(paths.first(each, "funderName"), award, ror)
    for item in paths.find(resource, "relatedItems/relatedItem[@relationType='IsPublishedIn']"):
        for target, path in _OF_CONTAINER.items():
            description.add(target, paths.first(item, path))
    return {"relations": _relations(description, resource)}


def _add_titles(description: Description, resource: Element) -> None:
    """Adds the main titles, then those translated into a stated language, and then the others."""
    titles = paths.find(resource, "titles/title")
    for each in sorted(titles, key=lambda each: bool(each.get("titleType"))):
        kind = each.get("titleType")
        language = paths.language(each)
        is_title = not kind or (kind == "TranslatedTitle" and language)
        description.add(
            "title" if is_title else "other_titles", paths.text(each), language=language
        )


def _add_descriptions(description: Description, elements: list[Element]) -> None:
    """Adds the abstracts, or else any descriptions but those that only name a series."""
    told = [each for each in elements if each.get("descriptionType") != "SeriesInformation"]
    abstracts = [each for each in told if each.get("descriptionType") == "Abstract"]
    for each in list(filter(paths.text, abstracts)) or told:
        description.add("description", paths.prose(each), language=paths.language(each))


def _add_degree(description: Description, contributor: Element, notes: list[Element]) -> bool:
    """Adds a degree as our own XML gives it, and tells whether there was one.

    Its institution is the last contributor, and the last description is its name, its programme
    and that institution.
    """
    agent = _agent(contributor)
    note = paths.text(notes[-1])
    is_degree = (
        (agent["role"], agent["kind"]) == ("Other", "organization")
        and notes[-1].get("descriptionType", "Other") == "Other"
        and f", {note}".endswith(f", {agent['name']}")
        and len(note) < len(agent["name"]) + 200
    )
    if is_degree:
        name, _, programme = note.removesuffix(agent["name"]).rstrip(", ").partition(", ")
        address = pids.Pid("ROR", agent["ror"]).url if "ror" in agent else ""
        description.add("degree", name)
        description.add("degree_programme", programme)
        description.add("degree_institution", f"{agent['name']} {address}")
    return is_degree


def _add_agents(description: Description, creators: list[Element], others: list[Element]) -> None:
    for each in creators:
        description.add_agent("creators", _agent(each) | {"role": None})
    for agent in map(_agent, others):
        if agent["role"] == "Funder":  # as schemas before 4 gave them
            description.add_grant(agent["name"], ror=agent.get("ror", ""))
        else:
            description.add_agent("contributors", agent)


def _agent(element: Element) -> dict[str, Any]:
    """Returns the name, kind, identifiers, affiliation and role of a creator or contributor."""
    tag = f"{name_of(element)}Name"
    parts = ", ".join(paths.texts(element, "familyName", "givenName"))
    kinds = [each.get("nameType") for each in paths.find(element, tag)]
    fields: dict[str, Any] = {
        "name": paths.first(element, tag) or parts,
        "kind": "organization" if "Organizational" in kinds else None,
        "role": element.get("contributorType"),
    }
    for each in paths.find(element, "nameIdentifier"):
        fields |= name_lists.identifier(each.get("nameIdentifierScheme", ""), paths.text(each))
    for each in paths.find(element, "affiliation")[:1]:
        address = each.get("affiliationIdentifier", "")
        fields["affiliation"] = {"name": paths.text(each)} | name_lists.identifier("ROR", address)
    return fields


def _add_identifiers(description: Description, resource: Element) -> None:
    """Adds the identifiers and links. A record that gives no link leads to its DOI or Handle."""
    own = paths.find(resource, "identifier")
    for each in own + paths.find(resource, "alternateIdentifiers/alternateIdentifier"):
        kind = (each.get("identifierType") or each.get("alternateIdentifierType", "")).upper()
        text = paths.text(each)
        if kind == "URL":
            description.add("url", text)
        elif kind == "ARK":
            label = "ark:/" if re.match("[0-9a-z]{4,5}/", text) else ""
            description.add("identifiers", label + paths.without_resolver(text))
        else:
            description.add(_SCHEMES.get(kind, "identifiers"), text)
    for each in own:
        if scheme := _SCHEMES.get(each.get("identifierType", "").upper()):
            text = paths.text(each)
            with suppress(ValueError):
                is_link = target_urls.is_safe(text)
                description.add(
                    "identifiers", text if is_link else pids.of_schema(scheme, text).url
                )


def _add_type(description: Description, resource: Element) -> None:
    for each in paths.find(resource, "resourceType"):
        general = re.sub("(?<=[a-z])(?=[A-Z])", " ", each.get("resourceTypeGeneral", ""))
        is_of_openaire = general in ("literature", "other research product")
        description.add("genre", None if is_of_openaire else general, paths.text(each))
        if general == "Dissertation":
            description.add("genre", work_types.thesis_subtype(paths.text(each)[:200]))


def _add_terms_of_use(description: Description, resource: Element) -> None:
    """Adds the licence, access and rights, and the date on which an embargoed work opens."""
    statements = [
        terms_of_use.Statement(
            each.get("rightsURI") or each.get("uri", ""),
            paths.text(each),
            each.get("rightsIdentifier", ""),
        )
        for each in paths.find(resource, "rightsList/rights", "rights", "licenseCondition")[:20]
    ]
    terms = terms_of_use.fields(statements)
    licensing = (each.text or each.address for each in statements if each.licence)
    description.add("rights", terms["rights"] or next(licensing, ""))
    description.add("license", terms["license"])
    description.add("access", terms["access"])
    if terms["access"] == "embargoed":
        description.add("embargo_until", paths.first(resource, "dates/date[@dateType='Available']"))


def _relations(description: Description, resource: Element) -> list[dict[str, str]]:
    """Returns the relations. In OpenAIRE's schema a journal's ISSN is one, and is added instead."""
    found = []
    for each in paths.find(resource, "relatedIdentifiers/relatedIdentifier"):
        kind = each.get("relationType")
        target = paths.text(each)
        scheme = _SCHEMES.get(each.get("relatedIdentifierType", ""))
        if kind == "IsPartOf" and scheme in ("ISSN", "ISBN") and "openaire" in str(resource.tag):
            description.add(str(scheme), target)
        elif kind and target:
            found.append({"type": _relation_type(kind), "target": target})
    return found


def _relation_type(kind: str) -> str:
    with suppress(Misfit):
        return relations.type_of(kind)
    return "Other"

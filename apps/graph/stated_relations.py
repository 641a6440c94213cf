"""Reads the relations that a document states, and gives the index keys of their targets."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from django.utils.translation import gettext_lazy as _

from apps.identifiers import pids, target_urls
from apps.records import relations
from apps.records.documents import Document
from apps.records.models import Record
from apps.records.own_pids import identifying
from apps.records.vocabularies import INVERSES
from apps.search import identifier_keys

MERGED_INTO = "IsMergedInto"
_FILE_OF_A_VERSION = re.compile(r"(ark:/[^/]+/[^/]+)\.v([0-9]{1,15})/")
# The types of edge for which DataCite has no inverse. Each has its inverse here, and the heading
# that lists it on its target's page.
OUR_TYPES = {
    "HasCreator": ("IsCreatorOf", _("Works")),
    "HasContributor": ("IsContributorTo", _("Contributions")),
    "HasAffiliation": ("IsAffiliationOf", _("Works by affiliated people")),
    "IsPublishedIn": ("Publishes", _("Publishes")),
    MERGED_INTO: ("HasMerged", _("Duplicates merged into it")),
}


class Statement(NamedTuple):
    """One relation that a document states: its type, its target and any pinned version."""

    type: str
    target: str
    version: int | None = None
    pid: pids.Pid | None = None

    @property
    def key(self) -> int:
        """Returns the index key of the relation's target, as an identifier or else as a link."""
        return (
            identifier_keys.of_pid(self.pid) if self.pid else identifier_keys.of_link(self.target)
        )

    @property
    def url(self) -> str:
        """Returns the address of the relation's target outside this portal, or ""."""
        if target_urls.is_safe(self.target):
            return target_urls.to_uri(self.target)
        return self.pid.url if self.pid else ""


def of(document: Document) -> Iterator[Statement]:
    """Yields a document's relations, with those to its creators, contributors and affiliations."""
    for relation in document.get("relations", []):
        target = relation["target"]
        pid = _pid(target)
        version = relation.get("version")
        if pid and (file := _FILE_OF_A_VERSION.match(pid.value)):
            pid = pids.Pid("ARK", file[1])
            version = int(file[2])
        yield Statement(relation["type"][:100], target, version, pid)
    for kind, field in (("HasCreator", "creators"), ("HasContributor", "contributors")):
        for agent in document.get(field, []):
            yield from of_agent(kind, agent)
            yield from of_agent("HasAffiliation", agent.get("affiliation", {}))


def of_agent(kind: str, agent: dict[str, str]) -> Iterator[Statement]:
    """Yields a relation of the given type to each identifier of a person or an organisation."""
    for name, schema in (("ark", "ARK"), ("orcid", "ORCID"), ("ror", "ROR")):
        if isinstance(agent.get(name), str):
            yield Statement(kind, agent[name], pid=pids.Pid(schema, agent[name]))


def key_of_ark(label: str) -> int:
    return identifier_keys.of_pid(pids.Pid("ARK", label))


def names_of(record: Record) -> set[int]:
    """Returns the keys by which others may refer to a record: its ARK, identifiers and links.

    An identifier of something else is left out, as a journal's ISSN is for an article.
    """
    return {key_of_ark(record.ark), *claimed_by(record)}


def claimed_by(record: Record) -> dict[int, pids.Pid | None]:
    """Returns the identifiers and addresses that a record gives as its own, by their keys.

    The value for an address is None.
    """
    addresses = record.document.get("external_links", [])
    resolved = (_pid(each) for each in addresses if identifier_keys.RESOLVER.match(each))
    own = [*identifying(record.document), *filter(None, resolved)]
    return {identifier_keys.of_pid(pid): pid for pid in own} | dict.fromkeys(
        map(identifier_keys.of_link, addresses)
    )


def inverse(kind: str) -> str:
    """Returns a relation's type as seen from its target, or "Other" if it has no inverse."""
    return OUR_TYPES[kind][0] if kind in OUR_TYPES else INVERSES.get(kind, "Other")


def heading(kind: str) -> str:
    """Returns the heading under which a record's page lists incoming relations of one type."""
    return str(OUR_TYPES[kind][1]) if kind in OUR_TYPES else relations.label(inverse(kind))


def _pid(text: str) -> pids.Pid | None:
    with suppress(ValueError):
        return pids.recognise(text)
    return None

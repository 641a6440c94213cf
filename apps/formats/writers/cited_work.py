"""A record as a bibliography sees it."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.conf import settings

from apps.formats.writers import work_types
from apps.identifiers import links, pids
from apps.records.agent_lines import affiliation_of
from apps.records.models import Record


@dataclass(frozen=True)
class Agent:
    """Only "Family, Given" is taken apart: any other name may be an organisation's."""

    members: dict[str, Any]

    @property
    def name(self) -> str:
        return one_line(self.members["name"])

    @property
    def family(self) -> str:
        return self.name.partition(",")[0].strip() if self.given else self.name

    @property
    def given(self) -> str:
        family, _, given = self.name.partition(",")
        return given.strip() if family.strip() and "ror" not in self.members else ""

    @property
    def is_person(self) -> bool | None:
        """None if there is no telling."""
        if self.given or "orcid" in self.members:
            return True
        return False if "ror" in self.members else None

    @property
    def identifiers(self) -> list[pids.Pid]:
        names = [name for name in ("orcid", "ror", "ark") if name in self.members]
        return [pids.Pid(name.upper(), self.members[name]) for name in names]

    @property
    def affiliation(self) -> "Agent | None":
        members = affiliation_of(self.members)
        return Agent(members) if "name" in members else None


@dataclass(frozen=True)
class Work:
    record: Record
    version: int = 0
    """Set if one version is cited, and not whichever is the latest."""
    is_gone: bool = False
    """Set if a later version withdrew it."""

    def text(self, member: str) -> str:
        """A member that is text, or one of the container's by "container.title", or ""."""
        holder, _, name = member.rpartition(".")
        members = self.record.document.get(holder, {}) if holder else self.record.document
        return one_line(members.get(name, ""))

    def each(self, member: str) -> list[Any]:
        return list(self.record.document.get(member, []))

    @property
    def ark(self) -> str:
        return f"{self.record.ark}.v{self.version}" if self.version else self.record.ark

    @property
    def url(self) -> str:
        return f"{settings.PORTAL_URL}/{self.ark}"

    @property
    def title(self) -> str:
        return self.text("title") or self.record.ark

    @cached_property
    def kind(self) -> work_types.Kind:
        return work_types.of(self.record.document)

    @property
    def genre(self) -> str:
        return self.text("resource_subtype") or self.text("resource_type")

    @cached_property
    def creators(self) -> list[Agent]:
        return list(map(Agent, self.each("creators")))

    @property
    def contributors(self) -> list[Agent]:
        return list(map(Agent, self.each("contributors")))

    @property
    def keywords(self) -> list[str]:
        return list(map(one_line, self.each("search_terms")))

    @cached_property
    def date(self) -> list[int]:
        """Year, month and day, as far as they are known."""
        match = re.fullmatch(
            r"(-?[0-9]{4})(?:-(0[1-9]|1[0-2])(?:-([0-3][0-9]))?)?", self.text("issued")
        )
        return [int(part) for part in match.groups() if part] if match else []

    @property
    def year(self) -> str:
        return str(self.date[0]) if self.date else ""

    @property
    def publisher(self) -> str:
        """The custodian stands in, except for what a journal or a book has published."""
        custodian = "" if self.text("container.title") else self.record.section.authority.name
        return self.text("publisher") or one_line(custodian)

    @property
    def pages(self) -> list[str]:
        """The first and, if there is one, the last."""
        return re.split(r"\s*[-\u2010-\u2015]+\s*", self.text("container.pages"), maxsplit=1)

    @property
    def pids(self) -> list[pids.Pid]:
        return [
            pids.Pid(one_line(p["schema"]), one_line(p["value"]))
            for p in self.each("external_pids")
        ]

    def pid(self, schema: str) -> str:
        return next((each.value for each in self.pids if each.schema == schema), "")

    @property
    def links(self) -> list[str]:
        return list(map(links.to_uri, self.each("external_links"))) if self.is_available else []

    @property
    def is_available(self) -> bool:
        return self.record.is_public and not self.is_gone

    @property
    def licence_url(self) -> str:
        return links.to_uri(self.text("rights")) if links.is_safe(self.text("rights")) else ""


def one_line(text: str) -> str:
    """A record that was written straight to the contract may have line breaks anywhere."""
    return " ".join(text.split())

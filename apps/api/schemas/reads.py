"""The query and response schemas of the API routes that read records and institutions."""

from datetime import datetime
from typing import Any, Literal

from ninja import Schema
from pydantic import BaseModel, ConfigDict, Field

from apps.api.schemas.writes import Shoulder
from apps.search.facet_values import MAIN_FIELDS
from apps.search.facets import PUBLIC


class Search(Schema):
    q: str = Field(
        "",
        description='Words, "a phrase", word*, -word, OR, title:, creator:, keyword: and year:. '
        "Or an ARK, a pid_hash, a PID, a URL or a key.",
    )
    pid: str = ""
    url: str = ""
    authority: str = Field("", description="An authority's prefix.")
    section: str = Field("", description="A section's shoulder.")
    resource_type: str = ""
    resource_subtype: str = ""
    payload_schema: str = Field("", alias="schema", serialization_alias="schema")
    mime_type: str = ""
    owner: str = Field("", description="The registrant's wallet.")
    signer: str = Field("", description="A key that has signed one of its versions.")
    year: str = Field("", description="2021, or a range such as 2010..2015, ..1900 or 2010..")
    language: str = ""
    license: str = Field("", description="An SPDX id or a URL.")
    access: str = Field("", description="open, embargoed, restricted or closed.")
    missing: str = Field("", description=f"A field that it lacks: {', '.join(MAIN_FIELDS)}.")
    sort: str = Field("", description="issued, created, updated or title, with - to reverse.")
    facets: str = Field("", description=f"To count, with commas between: {', '.join(PUBLIC)}.")
    status: Literal["public", "withdrawn", "merged"] = "public"
    limit: int = Field(20, ge=1, le=200)
    cursor: int | None = Field(None, ge=0, lt=2**63, description="The cursor from `next`.")


class Page(Schema):
    limit: int = Field(100, ge=1, le=1000)
    cursor: int = Field(0, ge=0, lt=2**62, description="The cursor from `next`.")


class OfSection(Page):
    section: Shoulder = ""


class OfRecord(Page):
    ark: str


class AsOf(Schema):
    version: int | None = Field(None, ge=1, lt=2**53, description="By default, the latest.")


class Neighbourhood(OfRecord, AsOf):
    type: str = Field(
        "", pattern="^[A-Za-z]*$", description="A relation's type, as its own record states it."
    )


class Listing(BaseModel):
    next: str | None = Field(description="The next page, if there is one.")


class Record(BaseModel):
    """A record, with its document's fields, and `withdrawal` or `merged_into` if it has them."""

    model_config = ConfigDict(extra="allow")

    ark: str
    noid: str
    status: Literal["reserved", "public", "withdrawn", "merged", "retired"]
    version: int
    cid: str
    owner: str = Field(description="The registrant's wallet.")
    section: str
    created: datetime
    updated: datetime
    external_links: list[str]


class Records(Listing):
    results: list[Record]


class FacetValue(BaseModel):
    value: str = Field(description="What the filter of that name takes.")
    count: int


class Found(Records):
    count: int
    facets: dict[str, list[FacetValue]] = Field({}, description="Given only if asked for.")
    facets_capped: bool = Field(
        False, description="True if the facets count only some 10,000 of the matches."
    )


class Version(BaseModel):
    version: int
    action: str
    status: str
    cid: str
    signer: str
    service: str | None = Field(description="Its signer's name, if this portal keeps that wallet.")
    time: datetime


class Difference(BaseModel):
    field: str
    before: Any
    after: Any


class Withholding(BaseModel):
    ground: Literal["redacted", "suppressed"]
    reason: str


class RedactionOrder(BaseModel):
    versions: list[int]
    lift: bool = Field(description="True if it shows these versions again.")
    reason: str


class LoggedVersion(Version):
    readable: bool
    did: str
    role: str
    block: int
    transaction: str
    changes: list[Difference]
    withheld: Withholding | None = Field(None, description="Why its document is not shown.")
    redaction: RedactionOrder | None = Field(None, description="The admin's order that it carries.")


class Versions(Listing):
    results: list[LoggedVersion]


class FedVersion(Version):
    ark: str
    section: str


class Feed(Listing):
    results: list[FedVersion]
    cursor: int


class Relation(BaseModel):
    type: str
    version: int | None = Field(description="The version that the relation is pinned to.")
    ark: str | None = Field(description="The other record's ARK, if it is the consortium's.")
    title: str | None


class Outgoing(Relation):
    target: str


class Incoming(Relation):
    inverse: str


class Relations(Listing):
    ark: str
    version: int
    outgoing: list[Outgoing]
    incoming: list[Incoming]


class Authority(Schema):
    prefix: str
    naan: str
    name: str
    ror: str
    statement: str
    suspended: bool


class Authorities(Listing):
    results: list[Authority]


class Section(Schema):
    shoulder: str
    name: str
    authority: str = Field(validation_alias="authority.prefix")
    stem: str = Field(description="What its minted ARKs start with, after the label.")
    closed: bool


class Sections(Listing):
    results: list[Section]

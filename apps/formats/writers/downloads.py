"""Lists the formats in which a record can be downloaded, by `?format=` or by the Accept header."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from apps.formats.writers import (
    datacite,
    dublin_core,
    page_metadata,
    reference_managers,
    ro_crate,
    xml_builder,
)
from apps.formats.writers.cited_work import Work


@dataclass(frozen=True)
class Format:
    """A download format: its names, media type and file extension, and the function to write it."""

    name: str
    label: str
    media_type: str
    extension: str
    write: Callable[[Work], str]


FORMATS = {
    each.name: each
    for each in (
        Format("bibtex", "BibTeX", "application/x-bibtex", "bib", reference_managers.bibtex),
        Format("ris", "RIS", "application/x-research-info-systems", "ris", reference_managers.ris),
        Format(
            "csl",
            "CSL-JSON",
            "application/vnd.citationstyles.csl+json",
            "json",
            reference_managers.csl,
        ),
        Format("jsonld", "schema.org", "application/ld+json", "jsonld", page_metadata.json_ld),
        Format(
            "datacite",
            "DataCite",
            "application/vnd.datacite.datacite+xml",
            "xml",
            lambda work: xml_builder.written(datacite.tree(work)),
        ),
        Format(
            "dc",
            "Dublin Core",
            "application/oai_dc+xml",
            "xml",
            lambda work: xml_builder.written(dublin_core.tree(work)),
        ),
    )
}
# The formats by media type, with the other types that DOI resolvers' clients send.
BY_MEDIA_TYPE = {each.media_type: each for each in FORMATS.values()} | {
    "application/vnd.schemaorg.ld+json": FORMATS["jsonld"],
    "application/x-datacite+xml": FORMATS["datacite"],
    "application/citeproc+json": FORMATS["csl"],
    "text/x-bibtex": FORMATS["bibtex"],
}
# RO-Crate is kept apart from FORMATS, since it has no media type of its own.
RO_CRATE = Format("rocrate", "RO-Crate", "application/ld+json", "json", ro_crate.metadata)

# The media types that a payload may be served as. A browser might take any other for a page,
# script or style sheet of this portal's own.
_INERT = re.compile(
    r"text/(?:plain|csv|turtle|xml)|application/(?:marc|(?!xhtml)(?:[a-z0-9._-]+\+)?(?:xml|json))"
)


def offered(work: Work) -> list[Format]:
    """Returns the download formats to offer for a work. A dataset or file list adds RO-Crate."""
    is_dataset = work.kind.datacite == "Dataset" or "files" in work.record.document
    formats = list(FORMATS.values())
    if is_dataset:
        formats.append(RO_CRATE)
    return formats


def named(work: Work, name: str) -> Format | None:
    """Returns the download format that `?format=` names, or None if the work has no such format."""
    if name == "payload" and name in work.record.document:
        return _payload(work)
    return RO_CRATE if name == RO_CRATE.name else FORMATS.get(name)


def _payload(work: Work) -> Format:
    """Returns the format for downloading a record's payload as it is stored.

    The stated media type is used only if a browser would not run it.
    """
    stated = work.text("mime_type").partition(";")[0].strip().lower()
    media_type = stated if _INERT.fullmatch(stated) else "application/octet-stream"
    extension = next((each for each in ("xml", "json", "csv") if media_type.endswith(each)), "txt")
    return Format("payload", "", media_type, extension, lambda _: work.record.document["payload"])

"""Writes Electronic Resource Citations (ERC), the plain-text answer to `?info`."""

from collections.abc import Mapping
from datetime import datetime

from django.http import HttpResponse

from apps.authorities.models import Authority
from apps.formats.writers.cited_work import Work

UNAVAILABLE = "(:unav)"
Segments = Mapping[str, Mapping[str, str]]


def of_record(work: Work) -> Segments:
    """Returns a record's ERC segments: who, what, when, where, and its authority's commitment."""
    record = work.record
    described = {
        "who": "; ".join(creator["name"] for creator in work.each("creators")),
        "what": record.title,
        "when": work.text("issued"),
        "where": work.ark,
        "status": record.status_name,
        "updated": record.time.isoformat(),
    }
    described |= {
        name: record.notice[name] for name in ("reason", "successor") if name in record.notice
    }
    return {"erc": described, "erc-support": support(record.section.authority, record.created)}


def support(authority: Authority, since: datetime) -> dict[str, str]:
    """Returns the "erc-support" segment: an authority's name, commitment, date and contact."""
    return {
        "who": authority.name,
        "what": authority.statement,
        "when": since.date().isoformat(),
        "where": authority.contact_url,
    }


def reply(segments: Segments) -> HttpResponse:
    """Returns ERC segments as a plain-text response."""
    lines = []
    for heading, elements in segments.items():
        lines += [f"{heading}:", *(f"{name}: {_escaped(text)}" for name, text in elements.items())]
    text = "\n".join(lines) + "\n"
    return HttpResponse(text, "text/plain; charset=utf-8", headers={"THUMP-Status": "0.6 200 OK"})


def _escaped(text: str) -> str:
    """Percent-encodes an ERC value's line breaks and percent signs. Empty text becomes (:unav)."""
    return text.replace("%", "%25").replace("\r", "%0D").replace("\n", "%0A") or UNAVAILABLE

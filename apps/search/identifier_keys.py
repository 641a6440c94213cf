"""What two spellings of one identifier or address have in common, as a number to index."""

import re
from collections.abc import Iterator
from contextlib import suppress
from hashlib import blake2b
from urllib.parse import unquote

from apps.identifiers import links, pids
from apps.records.documents import Document

RESOLVER = re.compile(r"https?://(?:(?:dx\.)?doi\.org|hdl\.handle\.net)/", re.IGNORECASE)
# Many records rightly list one of these, as a journal's articles do its ISSN.
_SHARED_SCHEMAS = ("issn", "isbn", "orcid", "ror")


def is_shared(pid: pids.Pid) -> bool:
    """Whether a record that lists it may still not be the thing that it names."""
    return pid.schema.lower() in _SHARED_SCHEMAS


def hashed(kind: str, text: str) -> int:
    data = f"{kind} {text}".encode(errors="replace")
    return int.from_bytes(blake2b(data, digest_size=8).digest(), signed=True)


def of_pid(pid: pids.Pid) -> int:
    return hashed("pid", f"{pid.schema.lower()} {pid.key}")


def of_mention(pid: pids.Pid) -> int:
    """For the identifier of a creator or an affiliation, which is not the record's own."""
    return hashed("mention", f"{pid.schema.lower()} {pid.key}")


def of_value(text: str) -> int:
    """For an identifier of a kind that we cannot recognise, and so is sought by its value."""
    return hashed("value", text.strip().lower())


def of_link(link: str) -> int:
    """The same for http and https, with or without www, a final slash or percent-encoding."""
    uri = links.to_uri(link) if links.is_safe(link) else link
    host, slash, rest = re.sub(r"(?i)^[a-z]+://(www\.)?", "", uri).partition("/")
    return hashed("link", host.lower() + unquote(slash + rest).rstrip("/"))


def of_digest(digest: bytes) -> int:
    """For a whole document, by its SHA-256."""
    return int.from_bytes(digest[:8], signed=True)


def of_document(document: Document) -> set[int]:
    return {*of_own_names(document), *_of_mentions(document)}


def of_own_names(document: Document) -> Iterator[int]:
    """The keys of the identifiers and links that a document gives as its own."""
    for members in document.get("external_pids", []):
        pid = pids.Pid(members["schema"], members["value"])
        yield of_pid(pid)
        if not pid.url:
            yield of_value(pid.value)
    for link in document.get("external_links", []):
        yield of_link(link)
        if RESOLVER.match(link):
            with suppress(ValueError):
                yield of_pid(pids.recognise(link))


def _of_mentions(document: Document) -> Iterator[int]:
    for agent in (*document.get("creators", []), *document.get("contributors", [])):
        for members in (agent, agent.get("affiliation", {})):
            for name in members.keys() & {"orcid", "ror", "ark"}:
                if isinstance(members[name], str):  # an affiliation's "orcid" can be anything
                    yield of_mention(pids.Pid(name, members[name]))

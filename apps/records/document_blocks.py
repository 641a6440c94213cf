"""Documents as the chain holds them: a root block, and linked blocks for what does not fit.

A member that is moved out becomes {"blocks": [links]}. Its blocks, end to end, are its JSON.
"""

from collections.abc import Callable
from dataclasses import dataclass
from hashlib import sha256
from typing import Any

from apps.identifiers import cid, dagjson
from apps.ledger.parts import MAX_BODY
from apps.records.documents import DOCUMENT, MAX_BYTES, NOTICE, Document

# A document of MAX_BYTES needs 64, and one more for each member that is moved out.
MAX_LINKS = 128

FetchBlock = Callable[[bytes], bytes | None]


class Unreadable(Exception):
    pass


@dataclass(frozen=True)
class Blocks:
    root: bytes
    linked: dict[bytes, bytes]
    """By their SHA-256."""


def split(document: Document) -> Blocks:
    if len(whole := dagjson.encode(document)) <= MAX_BODY:
        return Blocks(whole, {})
    root = dict(document)
    linked: dict[bytes, bytes] = {}
    encoded = {name: dagjson.encode(value) for name, value in document.items()}
    for name in sorted(encoded, key=lambda name: (-len(encoded[name]), name)):
        if len(dagjson.encode(root)) <= MAX_BODY:
            break
        data = encoded[name]
        pieces = [data[start : start + MAX_BODY] for start in range(0, len(data), MAX_BODY)]
        digests = [sha256(piece).digest() for piece in pieces]
        linked.update(zip(digests, pieces, strict=True))
        root[name] = {"blocks": [{"/": cid.from_digest(cid.Codec.RAW, each)} for each in digests]}
    return Blocks(dagjson.encode(root), linked)


def assemble(root: bytes, fetch: FetchBlock) -> Document:
    """Reads what any curator may have written straight to the contract."""
    try:
        members = dagjson.decode(root)
        if not isinstance(members, dict):
            raise Unreadable("not an object")
        moved = {name: _links(value) for name, value in members.items() if _is_moved(value)}
        if sum(map(len, moved.values())) > MAX_LINKS:
            raise Unreadable("too many linked blocks")
        joined = {name: _join(digests, fetch) for name, digests in moved.items()}
        if sum(map(len, joined.values())) > MAX_BYTES:
            raise Unreadable("too large")
        members |= {name: dagjson.decode(data) for name, data in joined.items()}
    except (dagjson.InvalidDagJson, cid.InvalidCid) as error:
        raise Unreadable(str(error)) from error
    document: Document = dagjson.prune(members) if moved else members
    if not DOCUMENT.accepts(document):
        raise Unreadable("a member of the wrong kind, or an unsafe link")
    return document


def read_notice(body: bytes) -> Document:
    try:
        notice: Document = dagjson.decode(body)
    except dagjson.InvalidDagJson:
        return {}
    return notice if NOTICE.accepts(notice) else {}


def may_have_links(root: bytes) -> bool:
    """Without decoding it. JSON can spell any letter as an escape."""
    return b'"blocks"' in root or b"\\u" in root


def links_of(root: bytes) -> list[bytes]:
    """The digests of a readable document's linked blocks."""
    members = dagjson.decode(root) if may_have_links(root) else {}
    return [digest for value in members.values() if _is_moved(value) for digest in _links(value)]


def root_cid(digest: bytes) -> str:
    return cid.from_digest(cid.Codec.DAG_JSON, digest)


def _is_moved(value: Any) -> bool:
    return isinstance(value, dict) and list(value) == ["blocks"]


def _links(value: dict[str, Any]) -> list[bytes]:
    try:
        return [cid.to_digest(cid.Codec.RAW, link["/"]) for link in value["blocks"]]
    except (KeyError, TypeError) as error:
        raise Unreadable("not a list of links") from error


def _join(digests: list[bytes], fetch: FetchBlock) -> bytes:
    pieces = [fetch(digest) for digest in digests]
    if None in pieces:
        raise Unreadable("a linked block is missing")
    return b"".join(filter(None, pieces))

"""Splits a document into the blocks that the chain holds, and puts it together again.

There is a root block, and linked blocks for what does not fit in it. A field that is moved out
becomes {"blocks": [links]}. Its blocks, end to end, are its JSON.
"""

from collections.abc import Callable
from dataclasses import dataclass
from hashlib import sha256
from typing import Any

from apps.identifiers import cid, dagjson
from apps.ledger.parts import MAX_BODY
from apps.records.documents import DOCUMENT, MAX_BYTES, NOTICE, Document

# A document of MAX_BYTES needs 64 linked blocks, and one more for each field that is moved out.
MAX_LINKS = 128

FetchBlock = Callable[[bytes], bytes | None]


class Unreadable(Exception):
    """Raised when blocks from the chain do not make a valid document."""


@dataclass(frozen=True)
class Blocks:
    """A document encoded for the chain: its root block, and the blocks that the root links to."""

    root: bytes
    linked: dict[bytes, bytes]
    """The linked blocks, keyed by their SHA-256."""


def split(document: Document) -> Blocks:
    """Encodes a document as blocks, moving its largest fields out until the root block fits."""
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
    """Rebuilds a document from its root block and its linked blocks, or raises Unreadable.

    Everything is checked, since any curator may have written the blocks straight to the contract.
    """
    try:
        fields = dagjson.decode(root)
        if not isinstance(fields, dict):
            raise Unreadable("not an object")
        moved = {name: _links(value) for name, value in fields.items() if _is_moved(value)}
        if sum(map(len, moved.values())) > MAX_LINKS:
            raise Unreadable("too many linked blocks")
        joined = {name: _join(digests, fetch) for name, digests in moved.items()}
        if sum(map(len, joined.values())) > MAX_BYTES:
            raise Unreadable("too large")
        fields |= {name: dagjson.decode(data) for name, data in joined.items()}
    except (dagjson.InvalidDagJson, cid.InvalidCid) as error:
        raise Unreadable(str(error)) from error
    document: Document = dagjson.prune(fields) if moved else fields
    if not DOCUMENT.accepts(document):
        raise Unreadable("a field of the wrong kind, or an unsafe link")
    return document


def read_notice(body: bytes) -> Document:
    """Decodes a withdrawal notice from the chain. An invalid notice becomes an empty one."""
    try:
        notice: Document = dagjson.decode(body)
    except dagjson.InvalidDagJson:
        return {}
    return notice if NOTICE.accepts(notice) else {}


def may_have_links(root: bytes) -> bool:
    """Tells, without decoding a root block, whether it might link to other blocks.

    Any Unicode escape counts as a maybe, since JSON can spell any letter as an escape.
    """
    return b'"blocks"' in root or b"\\u" in root


def links_of(root: bytes) -> list[bytes]:
    """Returns the digests of a readable document's linked blocks."""
    fields = dagjson.decode(root) if may_have_links(root) else {}
    return [digest for value in fields.values() if _is_moved(value) for digest in _links(value)]


def root_cid(digest: bytes) -> str:
    """Returns the CID of the root block that has the given SHA-256."""
    return cid.from_digest(cid.Codec.DAG_JSON, digest)


def _is_moved(value: Any) -> bool:
    """Tells whether a field's value is a stand-in for content that was moved to linked blocks."""
    return isinstance(value, dict) and list(value) == ["blocks"]


def _links(value: dict[str, Any]) -> list[bytes]:
    """Returns the digests of the blocks that a moved field links to, or raises Unreadable."""
    try:
        return [cid.to_digest(cid.Codec.RAW, link["/"]) for link in value["blocks"]]
    except (KeyError, TypeError) as error:
        raise Unreadable("not a list of links") from error


def _join(digests: list[bytes], fetch: FetchBlock) -> bytes:
    """Fetches linked blocks and joins them end to end. Raises Unreadable if one is missing."""
    pieces = [fetch(digest) for digest in digests]
    if None in pieces:
        raise Unreadable("a linked block is missing")
    return b"".join(filter(None, pieces))

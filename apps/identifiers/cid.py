"""Converts between SHA-256 digests and IPFS's version 1 CIDs, in their usual base32 spelling."""

import base64
import re
from enum import Enum


class Codec(Enum):
    """The encoding of an IPFS block, raw or DAG-JSON, as the bytes that start its CID.

    They come before the digest: CID version, codec, hash function and digest length.
    """

    RAW = bytes.fromhex("01551220")
    DAG_JSON = bytes.fromhex("01a9021220")


class InvalidCid(ValueError):
    pass


def from_digest(codec: Codec, digest: bytes) -> str:
    return "b" + base64.b32encode(codec.value + digest).decode().rstrip("=").lower()


def to_digest(codec: Codec, cid: str) -> bytes:
    """Returns the SHA-256 digest in a CID. Raises InvalidCid unless it is a CID of that codec."""
    if re.fullmatch("b[a-z2-7]{58}(?:[a-z2-7]{2})?", cid):
        digest = base64.b32decode(cid[1:].upper().ljust(64, "="))[-32:]
        if from_digest(codec, digest) == cid:
            return digest
    raise InvalidCid(cid)

"""Checks which URLs an ARK may lead to, and encodes them for an HTTP header."""

import re
from functools import lru_cache
from ipaddress import IPv6Address
from urllib.parse import quote

import idna

MAX_LENGTH = 2000
# The length that RFC 9110 asks every server to take. Encoded, one letter can need 12 characters.
MAX_ENCODED_LENGTH = 8000

# No user name, and no backslash: browsers and libraries disagree about where those hosts are.
_LINK = re.compile(
    r"(?P<scheme>(?a:https?|ftp))://(?P<host>[\w.-]+|\[[0-9a-f:.]+\])(?::(?P<port>[0-9]{1,5}))?"
    r"(?P<rest>[/?#][^\x00-\x1f\x7f-\x9f]*)?",
    re.IGNORECASE,
)
_LONE_PERCENT = re.compile("%(?![0-9A-Fa-f]{2})")


class UnsafeLink(ValueError):
    """Raised for a link that is not a well-formed http, https or ftp URL without a user name."""


class LinkTooLong(UnsafeLink):
    pass


@lru_cache(maxsize=4096)  # indexing asks four times about each link of a step
def to_uri(link: str) -> str:
    """Returns a link in plain ASCII, fit for a Location header. Raises UnsafeLink."""
    if len(link) > MAX_LENGTH:
        raise LinkTooLong(link)
    match = _LINK.fullmatch(link)
    if not match or int(match["port"] or 0) >= 2**16:
        raise UnsafeLink(link)
    port = f":{match['port']}" if match["port"] else ""
    try:
        uri = f"{match['scheme']}://{_ascii_host(match['host'])}{port}{escape(match['rest'] or '')}"
    except ValueError as error:
        raise UnsafeLink(link) from error
    if len(uri) > MAX_ENCODED_LENGTH:
        raise LinkTooLong(link)
    return uri


def is_safe(link: str) -> bool:
    """Tells whether a link is a well-formed http, https or ftp URL that an ARK may lead to."""
    try:
        to_uri(link)
    except UnsafeLink:
        return False
    return True


def escape(text: str) -> str:
    """Percent-encodes what a URI cannot hold, and leaves alone what is encoded already."""
    return quote(_LONE_PERCENT.sub("%25", text), safe="/#%[]=:;$&()+,!?*@'~")


def extended(uri: str, suffix: str) -> str:
    """Returns a URI with a suffix added at its end, before any #fragment. An empty URI gives ""."""
    start, hash_sign, fragment = uri.partition("#")
    return start and start.removesuffix("/") + escape(suffix) + hash_sign + fragment


def _ascii_host(host: str) -> str:
    if host.startswith("["):
        return f"[{IPv6Address(host[1:-1])}]"
    if host.isascii():
        return host
    # The standard library's codec turns ß into ss, which is another host to a browser.
    return idna.encode(host, uts46=True).decode()

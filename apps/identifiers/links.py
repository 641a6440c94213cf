"""Which addresses an ARK may lead to, and how they are written into a header."""

import re
from urllib.parse import quote

import idna

MAX_LENGTH = 2000

# No user name, and no backslash: browsers and libraries disagree about where those hosts are.
_LINK = re.compile(
    r"(?P<scheme>https?|ftp)://(?P<host>[\w.-]+|\[[0-9a-f:.]+\])(?P<port>:[0-9]{1,5})?"
    r"(?P<rest>[/?#][^\x00-\x1f\x7f-\x9f]*)?",
    re.IGNORECASE,
)
_LONE_PERCENT = re.compile("%(?![0-9A-Fa-f]{2})")


class UnsafeLink(ValueError):
    pass


def to_uri(link: str) -> str:
    """`link` in plain ASCII, fit for a Location header."""
    match = _LINK.fullmatch(link) if len(link) <= MAX_LENGTH else None
    if not match:
        raise UnsafeLink(link)
    try:
        host = match["host"] if match["host"].isascii() else _ascii_host(match["host"])
        return f"{match['scheme']}://{host}{match['port'] or ''}{escape(match['rest'] or '')}"
    except UnicodeError as error:
        raise UnsafeLink(link) from error


def is_safe(link: str) -> bool:
    try:
        to_uri(link)
    except UnsafeLink:
        return False
    return True


def escape(text: str) -> str:
    """Encodes what a URI cannot hold, and leaves alone what is encoded already."""
    return quote(_LONE_PERCENT.sub("%25", text), safe="/#%[]=:;$&()+,!?*@'~")


def _ascii_host(host: str) -> str:
    # The standard library's codec turns ß into ss, which is another host to a browser.
    return idna.encode(host, uts46=True).decode()

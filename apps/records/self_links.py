"""Tells when a link only resolves an ARK, so that no ARK is made to lead to itself.

An ARK in an address at any other host is a fair target, since repositories such as Omeka serve
their items at such addresses.
"""

import re
from collections.abc import Iterable
from urllib.parse import urlsplit

from django.conf import settings

from apps.identifiers import ark

# With their subdomains.
RESOLVERS = (
    "n2t.net",
    "arks.org",
    "identifiers.org",
    "bioregistry.io",
    "dark-pid.net",
    "ezid.cdlib.org",
)
# A resolver answers these with a description, and so does not send the visitor on.
_DESCRIBING = re.compile(r"(?:info|json|history|files|relations|format|\?|%3F)(?:[=&]|$)", re.I)


def ark_in(link: str) -> ark.Ark | None:
    """Returns the ARK in a link's path, at whatever host, unless its query asks to describe it."""
    if "ark" not in link.lower():
        return None
    try:
        parts = urlsplit(link)
        return None if _DESCRIBING.match(parts.query) else ark.parse(parts.path)
    except ValueError:
        return None


def resolved_by(link: str) -> ark.Ark | None:
    """Returns the ARK that a link asks a known resolver to redirect, or None."""
    named = ark_in(link)
    return named if named and is_at_a_resolver(link) else None


def is_at_a_resolver(link: str) -> bool:
    """Tells whether a link's host is this portal's, a global resolver's, or one in the settings."""
    host = _host_of(link)
    if host == _host_of(settings.PORTAL_URL) or host in settings.OTHER_RESOLVERS:
        return True
    return f".{host}".endswith(tuple(f".{each}" for each in RESOLVERS))


def is_named(named: ark.Ark | None, noid: str) -> bool:
    """Tells whether an ARK is a spelling or a version of a noid, with no path after it."""
    readings = named.readings() if named else []
    return any(each.noid == noid and not each.suffix.strip("/") for each in readings)


def leads_back(link: str, noid: str) -> bool:
    return is_named(resolved_by(link), noid)


def first_onward(links: Iterable[str], noid: str) -> str:
    """Returns the first of a record's links that does not lead back to it, or ""."""
    return next((each for each in links if not leads_back(each, noid)), "")


def _host_of(link: str) -> str:
    """Returns a link's host, with any unusual port, in the form that its spellings share."""
    host = re.sub(":(?:80|443)$", "", urlsplit(link).netloc.lower())
    return host.removeprefix("www.").rstrip(".")

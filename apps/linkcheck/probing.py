"""Asks a site about one link. It touches no database, so many can run at once."""

import re
from dataclasses import dataclass
from datetime import timedelta
from urllib.parse import urlsplit

from protego import Protego

from apps.identifiers import target_urls
from apps.linkcheck.models import State
from apps.safe_http import client

SECONDS = 15
MAX_ROBOTS_BYTES = 2**19
# What a site says to a program that it will not serve, and may well not say to a person.
TURNED_AWAY = (401, 402, 403, 405, 406, 412, 418, 451, 999)
GONE = (404, 410)
# These hosts exist to redirect, so a redirect from one does not mean that the link has moved.
_RESOLVERS = re.compile(r"(?:^|\.)(?:doi\.org|handle\.net|n2t\.net|purl\.org|w3id\.org)$")


@dataclass(frozen=True)
class Observation:
    """The result of one request for a link: its state, HTTP status, new address and Retry-After."""

    state: State
    """The link's state. It is never BROKEN, since that takes more than one observation."""
    status: int = 0
    moved_to: str = ""
    wait: timedelta | None = None


def link(url: str, robots: Protego) -> Observation:
    """Requests a link, if robots.txt allows, and reports it as working, blocked or unavailable."""
    if not robots.can_fetch(target_urls.to_uri(url), client.AGENT):
        return Observation(State.BLOCKED)
    try:
        reply = client.get(url, 0, SECONDS)
    except client.NotAllowed:
        return Observation(State.BLOCKED)
    except client.NotFetched:
        return Observation(State.UNAVAILABLE)
    if reply.status in TURNED_AWAY or "cf-mitigated" in reply.headers:
        return Observation(State.BLOCKED, reply.status)
    if not 200 <= reply.status < 300:
        return Observation(State.UNAVAILABLE, reply.status, wait=reply.retry_after)
    if _is_sent_to_the_front(url, reply.url):
        return Observation(State.UNAVAILABLE, 404)
    is_offered = target_urls.is_safe(reply.moved_to) and reply.moved_to != target_urls.to_uri(url)
    is_offered &= not _RESOLVERS.search(urlsplit(url).hostname or "")
    return Observation(State.WORKING, reply.status, reply.moved_to if is_offered else "")


def robots_text(url: str) -> str:
    """Fetches the robots.txt of a link's site. Returns "" if it cannot be had."""
    parts = urlsplit(target_urls.to_uri(url))
    try:
        reply = client.get(f"{parts.scheme}://{parts.netloc}/robots.txt", MAX_ROBOTS_BYTES, SECONDS)
    except client.NotFetched:
        return ""
    return (
        reply.body.decode("utf-8-sig", "replace").replace("\0", "") if reply.status == 200 else ""
    )


def _is_sent_to_the_front(url: str, landed_at: str) -> bool:
    """Tells whether a deep link was redirected to its own site's front page.

    Some sites do that with any page that they have lost.
    """
    before = urlsplit(url)
    after = urlsplit(landed_at)
    is_deep = "/" in before.path.strip("/") and not re.search(
        r"/(index|home|default)\b", before.path
    )
    is_front = not (after.path.strip("/") or after.query or after.fragment)
    return is_deep and is_front and before.netloc == after.netloc

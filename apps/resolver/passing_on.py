"""Passes an ending or a query on to a target, as the resolvers that granted ranges came from do."""

import re
from urllib.parse import unquote_plus, urlsplit

from apps.identifiers import target_urls
from apps.resolver.inflections import PARAMETERS

_OURS = {*PARAMETERS, "cite"}
# What mail programs, social networks and advertisers add to any link.
_TRACKER = re.compile(
    r"(?:utm|mtm|pk|mc|hsa)_\w+|(?:fb|g|d|ms|y|tw|tt|msc?lk)c?l?id|[gw]braid|gad_source|igshid"
    r"|_ga|_gl|_hs(?:enc|mi)|mkt_tok|srsltid|li_fat_id|trk",
    re.IGNORECASE,
)


def foreign_query(query: str) -> str:
    """Returns a query string, as it was written, without our own parameters and any tracker's."""
    named = ((each, unquote_plus(each.partition("=")[0])) for each in query.split("&"))
    return "&".join(
        each for each, name in named if name and name not in _OURS and not _TRACKER.fullmatch(name)
    )


def with_ending(uri: str, ending: str) -> str:
    """Returns a URI with an ending before any #fragment. The ending cannot change its host."""
    start, hash_sign, fragment = uri.partition("#")
    slash = "" if urlsplit(start).path or "?" in start else "/"
    return start and start + slash + target_urls.escape(ending) + hash_sign + fragment


def with_query(uri: str, query: str) -> str:
    """Returns a URI with more parameters after any that it has."""
    start, hash_sign, fragment = uri.partition("#")
    joint = "&" if "?" in start else "?"
    return start + joint + target_urls.escape(query) + hash_sign + fragment

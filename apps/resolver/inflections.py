"""Reads what a request asks about its ARK: an inflection such as `?info`, a format, a version."""

from dataclasses import dataclass
from datetime import UTC
from email.utils import parsedate_to_datetime

from django.http import HttpRequest, QueryDict
from django.utils.encoding import escape_uri_path

from apps.formats.writers.downloads import BY_MEDIA_TYPE
from apps.history import versions
from apps.identifiers.ark import CLOSING_PUNCTUATION

HTML = "text/html"
JSON = "application/json"
TEXT = "text/plain"
# If a query has several inflections, the one that is listed first here counts.
ABOUT_ALL_VERSIONS = ("verify", "compare", "history", "timemap", "sha256")
INFLECTIONS = (*ABOUT_ALL_VERSIONS, "relations", "files", "qr", "format", "json", "info", "?")
PARAMETERS = (*INFLECTIONS, "version", "at")


@dataclass(frozen=True)
class Inquiry:
    """What a request asks about its ARK: the inflection, the download format and the version."""

    inflection: str
    """One of INFLECTIONS other than "?", or "" if the request wants the thing itself."""
    format: str
    selector: versions.Selector | None


def read(request: HttpRequest) -> Inquiry:
    """Works out the inflection, format and version that a request's query and headers ask for.

    It also strips closing punctuation from `request.GET`. Raises BadSelector for a malformed
    version or date.
    """
    # A sentence's full stop may have been taken for part of the link.
    written = request.META.get("QUERY_STRING", "")
    query = QueryDict(written if written == "?" else written.rstrip(CLOSING_PUNCTUATION))
    request.GET = query
    inflection = next((name for name in INFLECTIONS if name in query), "").replace("?", "info")
    wanted = query.get("format", "").lower()
    if inflection in ("", "info"):
        preferred = request.get_preferred_type([TEXT, HTML, JSON, *BY_MEDIA_TYPE])
        if preferred in BY_MEDIA_TYPE and preferred in request.headers.get("Accept", "").lower():
            inflection = "format"
            wanted = BY_MEDIA_TYPE[preferred].name
    return Inquiry(inflection, wanted, _selector(request))


def written_path(request: HttpRequest) -> str:
    """Returns the request's path as the client wrote it, with its percent escapes.

    WSGI decodes a path, so %2F and / look alike there unless the server keeps the original.
    """
    if scope := request.META.get("asgi.scope"):
        return str(scope["raw_path"].decode(errors="replace"))
    original = request.META.get("RAW_URI") or request.META.get("REQUEST_URI")
    return str(original.partition("?")[0]) if original else escape_uri_path(request.path)


def _selector(request: HttpRequest) -> versions.Selector | None:
    """Returns what picks the version asked for by `?version`, `?at` or Accept-Datetime, or None."""
    if "version" in request.GET:
        return versions.by_name(request.GET.get("version", ""))
    if "at" in request.GET:
        return versions.by_date(request.GET.get("at", ""))
    if date := request.headers.get("Accept-Datetime"):
        try:
            moment = parsedate_to_datetime(date)
            moment = moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
        except (ValueError, OverflowError) as error:
            raise versions.BadSelector(date) from error
        return versions.nearest_to(moment)
    return None

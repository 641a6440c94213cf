"""Fetches URLs with caps on time and size, and refuses addresses on private networks.

So a user cannot aim the portal at its own network, nor keep it busy or flood it.
"""

import re
import socket
import ssl
import threading
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import timedelta
from email.utils import parsedate_to_datetime
from http.cookiejar import CookieJar
from importlib.metadata import version
from ipaddress import IPv4Address, IPv6Address, ip_address, ip_network
from types import SimpleNamespace
from typing import Any
from urllib.parse import urljoin, urlsplit
from urllib.request import Request

import certifi
from django.conf import settings
from django.utils import timezone
from django.utils.translation import gettext as _
from urllib3 import HTTPHeaderDict
from urllib3.connection import HTTPConnection, HTTPException, HTTPSConnection
from urllib3.exceptions import HTTPError

from apps.identifiers import target_urls

AGENT = "dARK-Portal"
MAX_REDIRECTS = 8
REDIRECTS = (301, 302, 303, 307, 308)
# Each of these carries an IPv4 address in its last 32 bits.
_TRANSLATED = [ip_network(each) for each in ("::/96", "::ffff:0:0/96", "64:ff9b::/96")]


class NotFetched(Exception):
    """Raised when a URL could not be fetched. Unless it is a Refused, trying again may work."""


class Refused(NotFetched):
    """Raised when a URL could not be fetched for a lasting reason, so a retry will not help."""


class NotAllowed(Refused):
    """Raised when a URL is not even tried, since its form or its network is not allowed."""


@dataclass(frozen=True)
class Reply:
    """A server's answer to an HTTP request: the final URL, the status, the headers and the body."""

    url: str
    """The URL that gave the answer, after any redirects."""
    status: int
    headers: HTTPHeaderDict
    body: bytes
    moved_to: str = ""
    """The URL that the first redirects led to, for as long as they were permanent; or else ""."""

    @property
    def retry_after(self) -> timedelta | None:
        """Returns the wait that the Retry-After header asks for, or None if absent or malformed."""
        text = self.headers.get("Retry-After", "").strip()
        if re.fullmatch("[0-9]{1,9}", text):
            return timedelta(seconds=int(text))
        with suppress(ValueError, TypeError, OverflowError):
            return parsedate_to_datetime(text) - timezone.now()
        return None


def get(
    url: str,
    max_bytes: int,
    seconds: float,
    headers: Mapping[str, str] | None = None,
    is_trusted: bool = False,
) -> Reply:
    """Fetches a URL with GET, following redirects, and returns the reply or raises NotFetched.

    `seconds` caps all the redirects together. `max_bytes` caps the unpacked body, and 0 reads none.
    `is_trusted` says that the operator gave the address, so it may be private. No redirect may be.
    Of the `headers`, only Accept follows a redirect to another site. Cookies last for this
    one call, since some sites redirect until theirs comes back.
    """
    give_up = time.monotonic() + seconds
    moved_to = ""
    is_permanent = True
    cookies = CookieJar()
    sent = dict(headers or {})
    for hop in range(MAX_REDIRECTS + 1):
        reply = _exchange(url, max_bytes, give_up, sent, is_trusted and not hop)
        if reply.status not in REDIRECTS or "Location" not in reply.headers:
            return replace(reply, moved_to=moved_to)
        try:
            url = urljoin(reply.url, reply.headers["Location"])
        except ValueError as error:
            raise Refused(_("It redirects to something that is not a web address.")) from error
        if headers and urlsplit(url)[:2] != urlsplit(reply.url)[:2]:
            headers = {name: value for name, value in headers.items() if name == "Accept"}
        sent = {**(headers or {}), **_cookie_for(url, reply, cookies)}
        is_permanent = is_permanent and reply.status in (301, 308)
        moved_to = url if is_permanent else moved_to
    raise Refused(_("It redirects too many times."))


def post(url: str, body: bytes, media_type: str, max_bytes: int, seconds: float) -> Reply:
    """Posts a body to a URL that the operator gave, which may be private, and returns the reply.

    It follows no redirect.
    """
    headers = {"Content-Type": media_type}
    return _exchange(url, max_bytes, time.monotonic() + seconds, headers, True, body)


def resolve(host: str, port: int) -> list[str]:
    """Returns the IP addresses of a host name."""
    return [str(found[4][0]) for found in socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)]


def is_allowed(text: str) -> bool:
    """Tells whether the portal may connect to an IP address.

    The address must be public, or in a network that the operator allows. An IPv6 address that
    carries an IPv4 address is judged by that IPv4 address.
    """
    address = ip_address(text)
    if any(address in network for network in settings.ALLOWED_NETWORKS):
        return True
    if isinstance(address, IPv6Address):
        is_translated = any(address in network for network in _TRANSLATED)
        inner = IPv4Address(int(address) % 2**32) if is_translated else address.sixtofour
        if inner:
            return is_allowed(str(inner))
        if address.is_site_local or address.is_reserved:
            return False
    return address.is_global and not address.is_multicast


def _cookie_for(url: str, redirect: Reply, cookies: CookieJar) -> dict[str, str]:
    """Keeps the cookies that a redirect sets, and returns any Cookie header for the next URL."""
    if not target_urls.is_safe(url):
        return {}
    response: Any = SimpleNamespace(info=lambda: redirect.headers)
    cookies.extract_cookies(response, Request(redirect.url))
    onward = Request(target_urls.to_uri(url))
    cookies.add_cookie_header(onward)
    header = onward.get_header("Cookie", "")
    return {"Cookie": header} if header and header.isprintable() else {}


def _exchange(
    url: str,
    max_bytes: int,
    give_up: float,
    headers: Mapping[str, str],
    is_trusted: bool,
    posted: bytes | None = None,
) -> Reply:
    """Makes one HTTP request, within a deadline and a cap on size, and follows no redirect.

    It is a POST if `posted` is given, and otherwise a GET.
    """
    if not target_urls.is_safe(url) or not url.lower().startswith("http"):
        raise NotAllowed(_("Only http and https addresses, without a user name, can be fetched."))
    uri = target_urls.to_uri(url)
    parts = urlsplit(uri)
    host = parts.hostname or ""
    is_secure = parts.scheme == "https"
    port = parts.port or (443 if is_secure else 80)
    agent = f"{AGENT}/{version('darkportal')} (+{settings.PORTAL_URL})"
    sent = {"User-Agent": agent, "Accept-Encoding": "gzip", **headers}
    try:
        with _connect(host, port, give_up, is_trusted) as plain, plain.dup() as handle:
            # A server that sends a byte at a time would never trip a socket's own timeout.
            alarm = threading.Timer(give_up - time.monotonic(), _cut, [handle])
            alarm.start()
            connection = (HTTPSConnection if is_secure else HTTPConnection)(host, port)
            try:
                connection.sock = _secured(plain, host) if is_secure else plain
                target = (parts.path or "/") + (f"?{parts.query}" if parts.query else "")
                method = "GET" if posted is None else "POST"
                connection.request(method, target, posted, sent, preload_content=False)
                response = connection.getresponse()
                is_wanted = max_bytes and response.status not in REDIRECTS
                body = response.read(max_bytes + 1, True) if is_wanted else b""
            finally:
                alarm.cancel()
                connection.close()
    except ssl.SSLCertVerificationError as error:
        raise Refused(_("Its security certificate is not valid.")) from error
    except (OSError, UnicodeError, HTTPError, HTTPException) as error:
        raise NotFetched(_("%s does not answer.") % host) from error
    if time.monotonic() >= give_up:
        raise NotFetched(_("%s took too long to answer.") % host)
    if len(body) > max_bytes:
        raise Refused(_("Its answer is larger than %s MB.") % round(max_bytes / 2**20))
    return Reply(uri, response.status, response.headers, body)


def _connect(host: str, port: int, give_up: float, is_trusted: bool) -> socket.socket:
    """Resolves a host name, and returns a socket connected to one of its allowed addresses.

    It connects to the very address that was checked, so a name cannot change its answer in between.
    If `is_trusted`, every address is allowed.
    """
    addresses = [each for each in resolve(host, port) if is_trusted or is_allowed(each)]
    if not addresses:
        message = _("%s is on a private network, which this portal's operator has not allowed.")
        raise NotAllowed(message % host)
    for address in addresses[:-1]:
        with suppress(OSError):
            return _open(address, port, (give_up - time.monotonic()) / len(addresses))
    return _open(addresses[-1], port, give_up - time.monotonic())


def _open(address: str, port: int, seconds: float) -> socket.socket:
    """Opens a TCP connection within `seconds`, and returns its socket with no further timeout."""
    opened = socket.create_connection((address, port), timeout=max(seconds, 0.01))
    opened.settimeout(None)
    return opened


def _secured(plain: socket.socket, host: str) -> socket.socket:
    """Wraps a socket in TLS, checking the host's certificate."""
    context = ssl.create_default_context()
    context.load_verify_locations(certifi.where())
    return context.wrap_socket(plain, server_hostname=host)


def _cut(handle: socket.socket) -> None:
    """Shuts a socket down, which ends any read that is waiting on it."""
    with suppress(OSError):
        handle.shutdown(socket.SHUT_RDWR)

"""Reads settings from the environment. A malformed one stops start-up."""

import os
import re
from ipaddress import IPv4Network, IPv6Network, ip_network
from typing import Any
from urllib.parse import parse_qsl, unquote, urlsplit

from django.core.exceptions import ImproperlyConfigured
from psycopg import ProgrammingError
from psycopg.conninfo import conninfo_to_dict

_SENDER = re.compile(r"[\w.+'-]+@[\w.-]+", re.ASCII)


def flag(name: str, default: bool = False) -> bool:
    """Reads a variable that must be 0 or 1, as a boolean."""
    value = os.environ.get(name, str(int(default)))
    if value not in ("0", "1"):
        raise ImproperlyConfigured(f"{name} must be 0 or 1.")
    return value == "1"


def choice(name: str, usual: str, *others: str) -> str:
    """Reads a variable that must be one of the given words. The first is the default."""
    if (value := os.environ.get(name, usual)) not in (usual, *others):
        raise ImproperlyConfigured(f"{name} must be {' or '.join((usual, *others))}.")
    return value


def urls(name: str) -> list[str]:
    """Reads a variable that lists http or https addresses, with commas or spaces between."""
    found = os.environ.get(name, "").replace(",", " ").split()
    if not all(urlsplit(url).scheme in ("http", "https") and urlsplit(url).netloc for url in found):
        raise ImproperlyConfigured(f"{name} must start with http:// or https://.")
    return found


def url(name: str, default: str = "") -> str:
    """Reads a variable that holds one http or https address, and drops any final slash."""
    return next(iter(urls(name)), default).rstrip("/")


def email(name: str) -> str:
    """Reads a variable that holds one e-mail address, or nothing."""
    value = os.environ.get(name, "").strip()
    if value and not re.fullmatch(r"[\w.+'-]+@[\w-]+(?:\.[\w-]+)+", value):
        raise ImproperlyConfigured(f"{name} must be one e-mail address, like library@example.org.")
    return value


def token(name: str) -> str:
    """Reads a variable that holds an id which another site gave out, or nothing."""
    value = os.environ.get(name, "").strip()
    if not re.fullmatch("[A-Za-z0-9]*", value):
        raise ImproperlyConfigured(f"{name} must have only letters and digits.")
    return value


def networks(name: str, default: str = "") -> list[IPv4Network | IPv6Network]:
    """Reads a variable that lists IP networks, with commas or spaces between."""
    try:
        return list(map(ip_network, os.environ.get(name, default).replace(",", " ").split()))
    except ValueError as error:
        raise ImproperlyConfigured(f"{name} must list networks, like 10.1.0.0/16.") from error


def names(name: str) -> list[str]:
    """Reads a variable that lists hosts or shoulders, with commas or spaces between."""
    listed = os.environ.get(name, "").lower().replace(",", " ").split()
    if any("/" in each for each in listed):
        raise ImproperlyConfigured(f"{name} must list bare names, with no https:// or path.")
    return [each.removeprefix("www.") for each in listed]


def database(url: str) -> dict[str, Any]:
    """Turns a PostgreSQL URL into an entry for Django's `DATABASES` setting."""
    try:
        options = conninfo_to_dict(url)
    except ProgrammingError as error:
        raise ImproperlyConfigured(
            "DATABASE_URL must look like postgresql://user:password@host/name."
        ) from error
    return {
        "ENGINE": "darkportal.database",
        "NAME": options.pop("dbname", ""),
        "USER": options.pop("user", ""),
        "PASSWORD": options.pop("password", ""),
        "HOST": options.pop("host", ""),
        "PORT": options.pop("port", ""),
        "OPTIONS": options,
        "CONN_MAX_AGE": None,
        "CONN_HEALTH_CHECKS": True,
    }


def smtp(name: str, sender: str) -> dict[str, Any]:
    """Reads a mail server's URL as its sender and the options of Django's SMTP backend, or as {}.

    smtp:// insists on STARTTLS, except on loopback or with ?tls=off. smtps:// is TLS throughout.
    """
    if not (value := os.environ.get(name, "").strip()):
        return {}
    try:
        server = urlsplit(value)
        port = server.port
        options = dict(parse_qsl(server.query.replace("+", "%2B"), strict_parsing=True))
        if server.scheme not in ("smtp", "smtps") or not server.hostname:
            raise ValueError(name)
        is_local = server.hostname in ("localhost", "127.0.0.1", "::1")
        tls = options.pop("tls", "off" if is_local else "on")
        sender = options.pop("from", sender)
        if options or tls not in ("on", "off") or not _SENDER.fullmatch(sender):
            raise ValueError(name)
    except ValueError:
        example = "smtp://user:password@host:587?from=dark@example.org"
        raise ImproperlyConfigured(f"{name} must look like {example}.") from None
    is_smtps = server.scheme == "smtps"
    return {
        "sender": sender,
        "host": server.hostname,
        "port": port or (465 if is_smtps else 587 if server.username else 25),
        "username": unquote(server.username or ""),
        "password": unquote(server.password or ""),
        "use_ssl": is_smtps,
        "use_tls": not is_smtps and tls == "on",
    }

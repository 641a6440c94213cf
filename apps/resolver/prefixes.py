"""Answers for the start of an ARK: a NAAN, an authority's prefix or a section's shoulder."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.authorities.details import DEFAULT_STATEMENT
from apps.authorities.models import Authority
from apps.identifiers.ark import Ark, label
from apps.ledger.models import Registry
from apps.records.models import Status, Tally
from apps.resolver import erc
from apps.resolver.directory import views as directory
from apps.resolver.inflections import HTML, JSON, TEXT
from apps.sections.models import Namespace, Section
from apps.web.json_replies import json_reply


def describe(request: HttpRequest, ark: Ark) -> HttpResponse | None:
    """Describes the consortium, authority or section that the start of an ARK names.

    Returns None if the ARK names none of these.
    """
    name = ark.noid.partition("/")[2].lower()
    minters = Authority.objects.filter(naan=ark.naan)
    if not name and Registry.objects.filter(naan=ark.naan).exists():
        return _consortium(request, label(ark.naan))
    granted = Namespace.objects.filter(start=ark.noid).values("section")
    sections = Section.objects.filter(shoulder=name, authority__in=minters)
    if section := sections.first() or Section.objects.filter(id__in=granted).first():
        return _section(request, str(ark), section)
    if authority := (minters.filter(prefix=name) if name else minters).first():
        return _authority(request, str(ark).rstrip("/"), authority)
    return None


def _consortium(request: HttpRequest, ark: str) -> HttpResponse:
    """Describes the consortium as a page, JSON or ERC text, in answer to its bare NAAN."""
    members = Authority.objects.all()
    facts = {
        "type": "consortium",
        "authorities": [
            {"name": each.name, "naan": each.naan, "prefix": each.prefix} for each in members
        ],
        "records": Tally.total(status=Status.PUBLIC),
    }
    who = _("The dARK consortium")
    directory_url = settings.PORTAL_URL + reverse("consortium")
    segments = {
        "erc": {
            "who": "; ".join(each.name for each in members),
            "what": who,
            "when": "",
            "where": ark,
        },
        "erc-support": {
            "who": who,
            "what": str(DEFAULT_STATEMENT),
            "when": "",
            "where": directory_url,
        },
    }
    return _negotiate(request, directory.consortium, {"ark": ark} | facts, segments)


def _authority(request: HttpRequest, ark: str, authority: Authority) -> HttpResponse:
    """Describes an authority as a page, JSON or ERC text."""
    facts = {
        "ark": ark,
        "type": "authority",
        "prefix": authority.prefix,
        **authority.details,
        "suspended": authority.suspended,
        "sections": [
            {"name": each.name, "shoulder": each.shoulder} for each in authority.sections.all()
        ],
        "records": Tally.total(section__authority=authority, status=Status.PUBLIC),
    }
    since = authority.admitted
    described = {"who": authority.name, "what": authority.name, "when": f"{since:%F}", "where": ark}
    segments = {"erc": described, "erc-support": erc.support(authority, since)}
    return _negotiate(
        request, partial(directory.authority, prefix=authority.prefix), facts, segments
    )


def _section(request: HttpRequest, ark: str, section: Section) -> HttpResponse:
    """Describes a section as a page, JSON or ERC text."""
    authority = section.authority
    since = section.created
    facts = {
        "ark": ark,
        "type": "section",
        "name": section.name,
        "shoulder": section.shoulder,
        "closed": section.closed,
        "authority": {"name": authority.name, "prefix": authority.prefix},
        "records": Tally.total(section=section, status=Status.PUBLIC),
    }
    described = {"who": authority.name, "what": section.name, "when": f"{since:%F}", "where": ark}
    segments = {"erc": described, "erc-support": erc.support(authority, since)}
    return _negotiate(
        request, partial(directory.section, shoulder=section.shoulder), facts, segments
    )


def _negotiate(
    request: HttpRequest,
    page: Callable[[HttpRequest], HttpResponse],
    facts: dict[str, Any],
    segments: erc.Segments,
) -> HttpResponse:
    """Replies with the page, the facts as JSON or the ERC text, whichever the request prefers."""
    preferred = JSON if "json" in request.GET else request.get_preferred_type([TEXT, HTML, JSON])
    if preferred == HTML:
        return page(request)
    return json_reply(facts) if preferred == JSON else erc.reply(segments)

"""Finds out who is calling the API: a service by its token, or a person by their session."""

from dataclasses import dataclass
from typing import Any, cast

from django.http import HttpRequest
from django.utils.translation import gettext as _
from ninja.errors import HttpError
from ninja.security import HttpBearer, SessionAuth

from apps.ledger.refusals import NotPermitted
from apps.sections.models import Section
from apps.service_accounts import tokens
from apps.service_accounts.models import Service


@dataclass(frozen=True)
class Caller:
    """The wallet that calls the API, with its service if the call came with a token."""

    wallet: str
    service: Service | None = None

    def section(self, shoulder: str) -> Section:
        """Returns the section with this shoulder or, if none is given, a calling service's own."""
        if self.service and not shoulder:
            return self.service.section
        return section_called(shoulder)

    def own_section(self, shoulder: str) -> Section:
        """Returns the section with this shoulder, and refuses a caller who has no role in it."""
        section = self.section(shoulder)
        if not section.is_served_by(self.wallet):
            raise NotPermitted(field="section")
        return section


class Token(HttpBearer):
    """Authenticates a service by its bearer token."""

    def authenticate(self, request: HttpRequest, token: str) -> Caller | None:
        service = tokens.service_of(tokens.digest_of(token))
        return Caller(service.wallet, service) if service else None


class Session(SessionAuth):
    """Authenticates a person by their signed-in session."""

    def __call__(self, request: HttpRequest) -> Any:
        # The session is checked first, so that a caller without one gets 401, not a CSRF error.
        is_signed_in = request.user.is_authenticated and super().__call__(request)
        return Caller(request.user.get_username()) if is_signed_in else None


BY_TOKEN = Token()
BY_EITHER = [BY_TOKEN, Session()]


def of(request: HttpRequest) -> Caller:
    """Returns the authenticated caller of an API request."""
    return cast(Caller, request.auth)  # type: ignore[attr-defined]


def section_called(shoulder: str) -> Section:
    """Returns the section with this shoulder, or answers 404."""
    named = Section.objects.filter(shoulder=shoulder.lower()).select_related("authority")
    if section := named.first():
        return section
    raise HttpError(404, _("No section has the shoulder “%s”.") % shoulder)


def anyone(request: HttpRequest) -> Caller:
    """Authenticates any request as an anonymous caller, with no wallet."""
    return Caller("")

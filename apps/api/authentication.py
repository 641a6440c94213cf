"""Who calls: a service by its token, or a person by their session."""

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
    wallet: str
    service: Service | None = None

    def section(self, shoulder: str) -> Section:
        """A service need not name its own."""
        if self.service and not shoulder:
            return self.service.section
        return section_called(shoulder)

    def own_section(self, shoulder: str) -> Section:
        section = self.section(shoulder)
        if not section.is_served_by(self.wallet):
            raise NotPermitted(field="section")
        return section


class Token(HttpBearer):
    def authenticate(self, request: HttpRequest, token: str) -> Caller | None:
        service = tokens.service_of(tokens.digest_of(token))
        return Caller(service.wallet, service) if service else None


class Session(SessionAuth):
    def __call__(self, request: HttpRequest) -> Any:
        # Asked first, so that a caller with no session hears 401 and not of CSRF.
        is_signed_in = request.user.is_authenticated and super().__call__(request)
        return Caller(request.user.get_username()) if is_signed_in else None


BY_TOKEN = Token()
BY_EITHER = [BY_TOKEN, Session()]


def of(request: HttpRequest) -> Caller:
    return cast(Caller, request.auth)  # type: ignore[attr-defined]


def section_called(shoulder: str) -> Section:
    if (
        section := Section.objects.filter(shoulder=shoulder.lower())
        .select_related("authority")
        .first()
    ):
        return section
    raise HttpError(404, _("No section has the shoulder “%s”.") % shoulder)


def anyone(request: HttpRequest) -> Caller:
    return Caller("")

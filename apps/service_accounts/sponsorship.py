"""Stops the tokens and scheduled harvests of an admin who goes, until another confirms them."""

from typing import Any

from django.apps import apps
from django.db.models import Q, QuerySet

from apps.authorities.models import Authority
from apps.ledger.models import Cursor
from apps.service_accounts.models import Service, Sponsored


def by(admin: str) -> dict[str, Any]:
    """The fields that put a token or a schedule in that admin's name from now on."""
    return {"sponsor": admin, "sponsored_in": Cursor.objects.get().block, "has_lost_sponsor": False}


def of_authority(authority: int) -> list[QuerySet[Any]]:
    """Its tokens, and its scheduled harvests."""
    models: list[Any] = [each for each in apps.get_models() if issubclass(each, Sponsored)]
    return [model.objects.filter(service__section__authority=authority) for model in models]


def depends_on(admin: str) -> Q:
    """What that admin's removal stops. What has no known sponsor may be theirs."""
    return Q(sponsor__in=[admin, ""])


def services_depending_on(authority: Authority, admin: str) -> QuerySet[Service]:
    """The services that would lose a working token or harvest with that admin."""
    return _services_with(depends_on(admin) & Sponsored.is_working(), authority)


def stopped_services(*authorities: Authority) -> QuerySet[Service]:
    """The services that have a token or a harvest for an admin to confirm."""
    return _services_with(~Sponsored.is_working(), *authorities)


def _services_with(condition: Q, *authorities: Authority) -> QuerySet[Service]:
    ids = {
        service
        for authority in authorities
        for items in of_authority(authority.id)
        for service in items.filter(condition).values_list("service", flat=True)
    }
    return Service.objects.filter(id__in=ids)

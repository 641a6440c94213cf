"""Tracks which admin sponsors each token and scheduled harvest.

When an admin is removed, theirs stop until another admin confirms them.
"""

from typing import Any

from django.apps import apps
from django.db.models import Q, QuerySet

from apps.authorities.models import Authority
from apps.ledger.models import Cursor
from apps.service_accounts.models import Service, Sponsored


def by(admin: str) -> dict[str, Any]:
    """Returns the field values that put a token or a schedule in an admin's name from now on."""
    return {"sponsor": admin, "sponsored_in": Cursor.objects.get().block, "has_lost_sponsor": False}


def of_authority(authority: int) -> list[QuerySet[Any]]:
    """Returns one query for an authority's tokens, and one for its scheduled harvests."""
    models: list[Any] = [each for each in apps.get_models() if issubclass(each, Sponsored)]
    return [model.objects.filter(service__section__authority=authority) for model in models]


def depends_on(admin: str) -> Q:
    """Returns the query condition for the tokens and harvests that an admin's removal stops.

    It includes those with no known sponsor, since they may be that admin's.
    """
    return Q(sponsor__in=[admin, ""])


def services_depending_on(authority: Authority, admin: str) -> QuerySet[Service]:
    """Returns the services that would lose a working token or harvest if an admin were removed."""
    return _services_with(depends_on(admin) & Sponsored.is_working(), authority)


def stopped_services(*authorities: Authority) -> QuerySet[Service]:
    """Returns these authorities' services that have a stopped token or harvest to confirm."""
    return _services_with(~Sponsored.is_working(), *authorities)


def _services_with(condition: Q, *authorities: Authority) -> QuerySet[Service]:
    """Returns these authorities' services that have a token or harvest that meets a condition."""
    ids = {
        service
        for authority in authorities
        for items in of_authority(authority.id)
        for service in items.filter(condition).values_list("service", flat=True)
    }
    return Service.objects.filter(id__in=ids)

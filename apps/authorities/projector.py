"""Copies the chain's events about governors, authorities and admins into the database."""

from collections.abc import Sequence

from django.db.models import QuerySet

from apps.authorities import details
from apps.authorities.models import Admin, Authority, Governor, Threshold
from apps.identifiers import target_urls
from apps.ledger.abi import ZERO_ADDRESS
from apps.ledger.contract import Event
from apps.ledger.indexer import projector


@projector
def project(events: Sequence[Event]) -> None:
    """Updates the stored governors, threshold, authorities and admins from the chain's events."""
    for event in events:
        match event.name:
            case "GovernorsChanged":
                if event["added"] != ZERO_ADDRESS:
                    Governor.objects.create(wallet=event["added"])
                Governor.objects.filter(wallet=event["removed"]).delete()
                Threshold.objects.update_or_create({"approvals": event["threshold"]}, id=1)
            case "AuthorityAdmitted":
                Authority.objects.create(
                    id=event["authority"],
                    naan=event["naan"].decode(),
                    prefix=event["prefix"].decode(),
                    admitted=event.time,
                )
            case "AuthorityDescribed":
                _store_details(event)
            case "SuspensionChanged":
                _authority(event).update(suspended=event["suspended"])
            case "AdminsReplaced":
                _admins(event).delete()
                Admin.objects.create(authority_id=event["authority"], wallet=event["admin"])
            case "AdminsChanged":
                if event["added"] != ZERO_ADDRESS:
                    Admin.objects.create(authority_id=event["authority"], wallet=event["added"])
                _admins(event).filter(wallet=event["removed"]).delete()


def _store_details(event: Event) -> None:
    """Stores the authority's details that an event carries.

    An unsafe contact link is dropped, and the authority's prefix stands in for a missing name.
    """
    described = details.read(event["details"])
    if not target_urls.is_safe(described["contact_url"]):
        described["contact_url"] = ""
    described["name"] = described["name"] or _authority(event).get().prefix
    _authority(event).update(**described)


def _authority(event: Event) -> QuerySet[Authority]:
    """Returns a query for the one authority that the event is about."""
    return Authority.objects.filter(id=event["authority"])


def _admins(event: Event) -> QuerySet[Admin]:
    """Returns the admins of the authority that the event is about."""
    return Admin.objects.filter(authority_id=event["authority"])

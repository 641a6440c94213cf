"""Stores each appointment to a role that the chain reports, and closes the application for it."""

from collections.abc import Sequence

from apps.authorities.models import Authority
from apps.ledger.abi import ZERO_ADDRESS
from apps.ledger.contract import Event
from apps.ledger.indexer import projector
from apps.people import names, role_acceptance
from apps.people.models import GOVERNORS, Application, Grant

APPOINTMENTS = ("GovernorsChanged", "AdminsReplaced", "AdminsChanged", "CuratorsChanged")


@projector
def project(events: Sequence[Event]) -> None:
    """Stores the appointments that the chain's events make, and closes the applications granted."""
    for event in events:
        if event.name not in APPOINTMENTS:
            continue
        wallet = event["admin" if event.name == "AdminsReplaced" else "added"]
        asked = Application.objects.filter(wallet=wallet, after_block__lt=event.block).first()
        was_asked_for = bool(asked and _close_if_granted(asked, event))
        if wallet != ZERO_ADDRESS and event.name != "GovernorsChanged":
            role_acceptance.note(event, wallet, _authority(event), was_asked_for)


def _close_if_granted(application: Application, event: Event) -> bool:
    """Deletes an application if the event grants it, and tells whether it did.

    The applicant's name is then stored for their new colleagues.
    """
    if event.name == "GovernorsChanged":
        circles = [GOVERNORS]
        is_answer = application.role == Application.Role.GOVERNOR
    else:
        authority = _authority(event)
        is_by_governors = event.name == "AdminsReplaced"
        circles = [authority.prefix, GOVERNORS] if is_by_governors else [authority.prefix]
        # Any role in the authority answers the application, even in another section.
        is_answer = application.authority_id == authority.id or (
            is_by_governors and application.role == Application.Role.INSTITUTION
        )
    if is_answer:
        for circle in circles:
            names.give(circle, application.wallet, application.name)
        Grant.objects.update_or_create({"application": application.id}, wallet=application.wallet)
        application.delete()
    return is_answer


def _authority(event: Event) -> Authority:
    """Returns the authority that an event is about, or the one that owns the event's section."""
    if "section" in event.members:
        return Authority.objects.get(sections=event["section"])
    return Authority.objects.get(id=event["authority"])

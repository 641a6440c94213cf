"""Notes each appointment to a role, and closes the application that it grants."""

from collections.abc import Sequence

from apps.authorities.models import Authority
from apps.ledger.abi import ZERO_ADDRESS
from apps.ledger.contract import Event
from apps.ledger.indexer import projector
from apps.people import appointments, names
from apps.people.models import GOVERNORS, Application

APPOINTMENTS = ("GovernorsChanged", "AdminsReplaced", "AdminsChanged", "CuratorsChanged")


@projector
def project(events: Sequence[Event]) -> None:
    for event in events:
        if event.name not in APPOINTMENTS:
            continue
        wallet = event["admin" if event.name == "AdminsReplaced" else "added"]
        asked = Application.objects.filter(wallet=wallet, after_block__lt=event.block).first()
        was_asked_for = bool(asked and _settle(asked, event))
        if wallet != ZERO_ADDRESS and event.name != "GovernorsChanged":
            appointments.note(event, wallet, _authority(event), was_asked_for)


def _settle(application: Application, event: Event) -> bool:
    """Closes the application, and returns True, if the event grants it."""
    if event.name == "GovernorsChanged":
        circles, is_answer = [GOVERNORS], application.role == Application.Role.GOVERNOR
    else:
        authority = _authority(event)
        is_by_governors = event.name == "AdminsReplaced"
        circles = [authority.prefix, GOVERNORS] if is_by_governors else [authority.prefix]
        # Another section than the one asked for is an answer too.
        is_answer = application.authority_id == authority.id or (
            is_by_governors and application.role == Application.Role.INSTITUTION
        )
    if is_answer:
        for circle in circles:
            names.give(circle, application.wallet, application.name)
        application.delete()
    return is_answer


def _authority(event: Event) -> Authority:
    if "section" in event.members:
        return Authority.objects.get(sections=event["section"])
    return Authority.objects.get(id=event["authority"])

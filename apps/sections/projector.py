"""Copies the chain's events about sections, curators, ranges and invitations into the database."""

from collections.abc import Sequence
from datetime import UTC, datetime

from apps.authorities import details
from apps.authorities.models import Authority
from apps.identifiers import noid
from apps.ledger import role_removal_holds
from apps.ledger.abi import ZERO_ADDRESS
from apps.ledger.contract import Event
from apps.ledger.indexer import projector
from apps.sections.models import Curator, Invitation, Namespace, Section
from apps.sections.role_removal_lookups import RolesInTheCopy

role_removal_holds.use(RolesInTheCopy())


@projector
def project(events: Sequence[Event]) -> None:
    """Updates the stored sections, curators, ARK ranges and invitations from the chain's events."""
    for event in events:
        match event.name:
            case "SectionCreated":
                authority = Authority.objects.get(id=event["authority"])
                Section.objects.create(
                    id=event["section"],
                    authority=authority,
                    shoulder=noid.shoulder(authority.prefix, event["prefix"].decode()),
                    created=event.time,
                )
            case "SectionDescribed":
                section = Section.objects.get(id=event["section"])
                section.name = details.read(event["details"], ["name"])["name"] or section.shoulder
                section.save()
            case "ClosureChanged":
                Section.objects.filter(id=event["section"]).update(closed=event["closed"])
            case "CuratorsChanged":
                if event["added"] != ZERO_ADDRESS:
                    Curator.objects.create(section_id=event["section"], wallet=event["added"])
                Curator.objects.filter(section=event["section"], wallet=event["removed"]).delete()
            case "NamespaceGranted":
                start = b"%s/%s" % (event["naan"], event["prefix"])
                Namespace.objects.create(start=start.decode(), section_id=event["section"])
            case _:
                _project_invitations(event)


def _project_invitations(event: Event) -> None:
    """Stores the invitation that an event makes, or deletes the invitations that it ends.

    An admin's invitations end when that admin is removed.
    """
    match event.name:
        case "InvitationMade":
            Invitation.objects.update_or_create(
                {
                    "inviter": event.signer,
                    "deadline": datetime.fromtimestamp(event["deadline"], UTC),
                },
                section_id=event["section"],
                ticket=event["ticket"],
            )
        case "InvitationEnded":
            Invitation.objects.filter(section=event["section"], ticket=event["ticket"]).delete()
        case "AdminsReplaced":
            Invitation.objects.filter(section__authority=event["authority"]).delete()
        case "AdminsChanged":
            made = Invitation.objects.filter(section__authority=event["authority"])
            made.filter(inviter=event["removed"]).delete()

"""Checks and plans changes to an authority's sections, their curators and their invitations."""

from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts.wallet_addresses import fingerprint
from apps.authorities import details, prefixes
from apps.authorities.actions import check_admin, check_change
from apps.authorities.models import Authority
from apps.ledger import refusals, signatures
from apps.ledger.abi import ZERO_ADDRESS
from apps.ledger.models import Registry
from apps.ledger.outbox import Plan
from apps.ledger.parts import Act, ActKind
from apps.sections.models import Section


def create(
    signer: str, authority: Authority, prefix: str, name: str, curator: str = ZERO_ADDRESS
) -> Plan:
    """Returns the plan, for an admin to sign, that creates a section, with a curator if given."""
    check_admin(signer, authority)
    check_prefix(authority, prefix)
    act = Act(
        ActKind.CREATE_SECTION,
        subject=authority.id,
        added=curator,
        prefix=prefix.encode(),
        details=details.encode({"name": name}),
    )
    return Plan.of_acts(signer, _("Create the section %s") % name, act)


def rename(signer: str, section: Section, name: str) -> Plan:
    check_admin(signer, section.authority)
    if name == section.name:
        raise refusals.NothingToChange
    act = Act(ActKind.DESCRIBE_SECTION, section.id, details=details.encode({"name": name}))
    summary = _("Rename %(old)s to %(new)s") % {"old": section.name, "new": name}
    return Plan.of_acts(signer, summary, act)


def set_closed(signer: str, section: Section, closed: bool) -> Plan:
    """Returns the plan, for an admin to sign, that closes or reopens a section."""
    check_admin(signer, section.authority)
    if closed == section.closed:
        raise refusals.NothingToChange
    kind = ActKind.CLOSE_SECTION if closed else ActKind.REOPEN_SECTION
    summary = _("Close the section %s") if closed else _("Reopen the section %s")
    return Plan.of_acts(signer, summary % section.name, Act(kind, section.id))


def add_curator(signer: str, section: Section, wallet: str) -> Plan:
    """Returns the plan, for an admin to sign, that makes a wallet a curator of the section."""
    check_admin(signer, section.authority)
    summary = _("Make key %(key)s a curator of %(place)s") % _summary_values(wallet, section)
    return Plan.of_acts(signer, summary, change_of_curators(section, added=wallet))


def remove_curator(signer: str, section: Section, wallet: str) -> Plan:
    """Returns the plan, for an admin to sign, that removes a wallet from a section's curators."""
    check_admin(signer, section.authority)
    summary = _("Remove key %(key)s from the curators of %(place)s") % _summary_values(
        wallet, section
    )
    return Plan.of_acts(signer, summary, change_of_curators(section, removed=wallet))


def change_of_curators(
    section: Section, added: str = ZERO_ADDRESS, removed: str = ZERO_ADDRESS
) -> Act:
    """Returns the act that adds a curator to a section, removes one, or does both.

    Refuses to add a present curator, or to remove a wallet that is not one.
    """
    check_change(set(section.curators.values_list("wallet", flat=True)), added, removed)
    return Act(ActKind.CHANGE_CURATORS, section.id, added, removed)


def invite(signer: str, section: Section, ticket: str) -> Plan:
    """Returns the plan, for an admin to sign, that invites a curator to a section by a link.

    `ticket` is the address of the one-time key that the invitation's link holds.
    """
    check_admin(signer, section.authority)
    if section.closed:
        raise refusals.SectionClosed(_("This section is closed. Reopen it first."))
    act = Act(ActKind.INVITE, section.id, added=ticket)
    return Plan.of_acts(signer, _("Invite a curator to %s") % section.name, act)


def cancel_invitation(signer: str, section: Section, ticket: str) -> Plan:
    check_admin(signer, section.authority)
    check_invitation(section, ticket)
    act = Act(ActKind.CANCEL_INVITATION, section.id, removed=ticket)
    return Plan.of_acts(signer, _("Cancel an invitation to %s") % section.name, act)


def accept_invitation(signer: str, section: Section, proof: bytes) -> Plan:
    """Returns the plan that makes the signer a curator of the section that invited them.

    `proof` is a signature by the key in the invitation's link. It is checked here, because this is
    the only request that the portal relays for a wallet with no role.
    """
    try:
        ticket = signatures.recover(invitation_message(signer), proof)
    except signatures.WrongSignature as error:
        raise refusals.NoSuchInvitation from error
    check_invitation(section, ticket)
    if section.closed or section.authority.suspended:
        raise refusals.NotPermitted(_("This section takes no new curators just now."))
    change_of_curators(section, added=signer)
    act = Act(ActKind.ACCEPT_INVITATION, section.id, details=proof)
    return Plan.of_acts(signer, _("Become a curator of %s") % section.name, act)


def invitation_message(invitee: str) -> dict[str, object]:
    """Returns the EIP-712 message that an invitation link's key signs to let the invitee in."""
    return Registry.objects.get().domain.typed_data("Invitation", {"invitee": invitee})


def check_invitation(section: Section, ticket: str) -> None:
    """Refuses unless the section has an unused, unexpired invitation with the given ticket."""
    if not section.invitations.filter(ticket=ticket, deadline__gte=timezone.now()).exists():
        raise refusals.NoSuchInvitation


def suggest_prefix(authority: Authority) -> str:
    """Returns the first prefix that none of the authority's sections has, or "" if none is left."""
    return prefixes.suggest(
        Registry.objects.get().section_prefix_length, _taken_prefixes(authority)
    )


def check_prefix(authority: Authority, prefix: str) -> None:
    """Refuses a new section's prefix if it is malformed, or already used in the authority."""
    prefixes.check(prefix, Registry.objects.get().section_prefix_length, _taken_prefixes(authority))


def check_writer(wallet: str, section_id: int) -> None:
    """Refuses unless the wallet may change a section's records now, as a curator or an admin."""
    section = Section.objects.served_by(wallet).filter(id=section_id).first()
    if not section:
        raise refusals.NotPermitted
    if section.authority.suspended:
        raise refusals.AuthoritySuspended


def _taken_prefixes(authority: Authority) -> set[str]:
    """Returns the prefixes of the authority's sections, cut out of their shoulders."""
    shoulders = authority.sections.values_list("shoulder", flat=True)
    return {shoulder[len(authority.prefix) : -1] for shoulder in shoulders}


def _summary_values(wallet: str, section: Section) -> dict[str, str]:
    """Returns the key's fingerprint and the section's name, to fill in a request's summary."""
    return {"key": fingerprint(wallet), "place": section.name}

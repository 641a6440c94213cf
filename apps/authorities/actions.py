"""Checks and plans the changes that an admin can make to their authority: details and admins."""

from collections.abc import Container

from django.utils.translation import gettext as _

from apps.accounts.wallet_addresses import fingerprint
from apps.authorities import details
from apps.authorities.models import Authority
from apps.ledger import refusals
from apps.ledger.abi import ZERO_ADDRESS
from apps.ledger.outbox import Plan
from apps.ledger.parts import Act, ActKind


def describe(signer: str, authority: Authority, **members: str) -> Plan:
    """Plans a change to an authority's details, replacing only the fields that are given."""
    check_admin(signer, authority)
    fields = authority.details | members
    if fields == authority.details:
        raise refusals.NothingToChange
    act = Act(ActKind.DESCRIBE_AUTHORITY, authority.id, details=details.encode(fields))
    return Plan.of_acts(signer, _("Change the details of %s") % authority.name, act)


def add_admin(signer: str, authority: Authority, wallet: str) -> Plan:
    """Returns the plan, for an admin to sign, that makes a wallet an admin of the authority."""
    check_admin(signer, authority)
    summary = _("Make key %(key)s an admin of %(place)s") % _summary_values(wallet, authority)
    return Plan.of_acts(signer, summary, change_of_admins(authority, added=wallet))


def remove_admin(signer: str, authority: Authority, wallet: str) -> Plan:
    """Returns the plan, for an admin to sign, that removes a wallet from the authority's admins."""
    check_admin(signer, authority)
    summary = _("Remove key %(key)s from the admins of %(place)s") % _summary_values(
        wallet, authority
    )
    return Plan.of_acts(signer, summary, change_of_admins(authority, removed=wallet))


def change_of_admins(
    authority: Authority, added: str = ZERO_ADDRESS, removed: str = ZERO_ADDRESS
) -> Act:
    """Returns the act that adds an admin to an authority, removes one, or does both.

    Refuses to add a present admin, to remove a wallet that is not one, or to leave no admin.
    """
    admins = set(authority.admins.values_list("wallet", flat=True))
    check_change(admins, added, removed)
    if admins == {removed} and added == ZERO_ADDRESS:
        raise refusals.NeedsAdmin
    return Act(ActKind.CHANGE_ADMINS, authority.id, added, removed)


def check_change(holders: Container[str], added: str, removed: str) -> None:
    """Refuses to give a role to a wallet that holds it, or to take it from one that does not."""
    if added in holders:
        raise refusals.HasRole
    if removed != ZERO_ADDRESS and removed not in holders:
        raise refusals.LacksRole


def check_admin(wallet: str, authority: Authority) -> None:
    """Refuses unless the wallet is an admin of the authority and the authority is not suspended."""
    if not authority.has_admin(wallet):
        raise refusals.NotPermitted(_("Only an admin of %s can do this.") % authority.name)
    if authority.suspended:
        raise refusals.AuthoritySuspended


def _summary_values(wallet: str, authority: Authority) -> dict[str, str]:
    """Returns the key's fingerprint and the authority's name, to fill in a request's summary."""
    return {"key": fingerprint(wallet), "place": authority.name}

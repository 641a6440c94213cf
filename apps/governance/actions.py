"""Checks and plans what a governor can sign: a proposal, an approval, or taking one back."""

from django.utils.translation import gettext as _

from apps.authorities import details, prefixes
from apps.authorities.models import Authority, Governor, Threshold
from apps.governance import motion_checks, motion_texts
from apps.governance.models import Proposal
from apps.ledger import refusals
from apps.ledger.abi import ZERO_ADDRESS
from apps.ledger.models import Registry, Request
from apps.ledger.outbox import Plan
from apps.ledger.parts import Act, ActKind, ActPart
from apps.sections.models import Section


def admit(signer: str, prefix: str, admin: str, naan: str = "", **members: str) -> Plan:
    """Plans a proposal to admit an institution, with its first admin and its details.

    With no NAAN of its own, the institution gets the consortium's.
    """
    act = Act(
        ActKind.ADMIT_AUTHORITY,
        added=admin,
        naan=(naan or Registry.objects.get().naan).encode(),
        prefix=prefix.encode(),
        details=details.encode(members),
    )
    return propose(signer, act)


def set_suspended(signer: str, authority: Authority, suspended: bool) -> Plan:
    """Plans a proposal to suspend an authority, or to reinstate it."""
    kind = ActKind.SUSPEND_AUTHORITY if suspended else ActKind.REINSTATE_AUTHORITY
    return propose(signer, Act(kind, authority.id))


def replace_admins(signer: str, authority: Authority, admin: str) -> Plan:
    """Plans a proposal to replace all of an authority's admins with one new admin."""
    return propose(signer, Act(ActKind.REPLACE_ADMINS, authority.id, admin))


def change_governors(
    signer: str, added: str = ZERO_ADDRESS, removed: str = ZERO_ADDRESS, threshold: int = 0
) -> Plan:
    """Plans a proposal to add or remove a governor, or to change the approvals needed.

    One proposal can do all three. A threshold of 0 keeps the present number of approvals.
    """
    changed = 0 if threshold == Threshold.now() else threshold
    if added == removed == ZERO_ADDRESS and not changed:
        raise refusals.NothingToChange
    return propose(signer, Act(ActKind.CHANGE_GOVERNORS, 0, added, removed, changed))


def grant_namespace(signer: str, section: Section, naan: str, prefix: str) -> Plan:
    """Plans a proposal to let a section register the existing ARKs under a NAAN and prefix."""
    act = Act(ActKind.GRANT_NAMESPACE, section.id, naan=naan.encode(), prefix=prefix.encode())
    return propose(signer, act)


def propose(signer: str, act: Act) -> Plan:
    """Returns the plan that puts an act to the governors, with the signer's as its first approval.

    If one approval is enough, the plan carries the act out at once. Refuses an act that breaks the
    contracts' rules, or that is an open proposal already.
    """
    check_governor(signer)
    motion_checks.check(act)
    if twin := Proposal.objects.open().filter(encoded_act=act.encode()).first():
        message = _("This is open already, as proposal %s. You find it on your desk.")
        raise refusals.NothingToChange(message % twin.id)
    title = motion_texts.read(act, {}).title
    if Threshold.now() == 1:
        return Plan.of_acts(signer, title, act)
    return Plan(signer, Request.Kind.PROPOSE, _("Propose: %s") % title, [ActPart(act)])


def approve(signer: str, proposal: Proposal) -> Plan:
    """Returns the plan that adds a governor's approval to a proposal."""
    _check_may_vote(signer, proposal)
    # Approving again is how a proposal is carried after the threshold has come down to it.
    if signer in proposal.approvers and len(proposal.approvers) < Threshold.now():
        raise refusals.NothingToChange(
            _("You have approved this already. It waits for the others.")
        )
    motion_checks.check(proposal.act)
    summary = _("Approve proposal %(number)s: %(title)s") % _summary_values(proposal)
    return Plan(signer, Request.Kind.APPROVE, summary, [ActPart(proposal.act, proposal.id)])


def withdraw_approval(signer: str, proposal: Proposal) -> Plan:
    """Returns the plan that takes back a governor's approval of a proposal."""
    _check_may_vote(signer, proposal)
    if signer not in proposal.approvers:
        raise refusals.NothingToChange
    summary = _("Withdraw approval of proposal %(number)s: %(title)s") % _summary_values(proposal)
    return Plan.of_acts(signer, summary, Act(ActKind.WITHDRAW_APPROVAL, proposal.id))


def suggest_prefix() -> str:
    """Returns the first prefix for a new authority that no authority or open proposal has."""
    proposed = {each.act.prefix.decode(errors="replace") for each in Proposal.objects.open()}
    taken = proposed | set(Authority.objects.values_list("prefix", flat=True))
    return prefixes.suggest(Registry.objects.get().authority_prefix_length, taken)


def check_governor(wallet: str) -> None:
    """Refuses unless the wallet is one of the consortium's governors."""
    if not Governor.seats(wallet):
        raise refusals.NotPermitted(_("Only a governor of the consortium can do this."))


def _check_may_vote(signer: str, proposal: Proposal) -> None:
    """Refuses unless the signer is a governor and the proposal still takes approvals."""
    check_governor(signer)
    if not proposal.takes_approvals:
        raise refusals.ProposalClosed


def _summary_values(proposal: Proposal) -> dict[str, object]:
    """Returns the proposal's number and title, to fill in a request's summary."""
    return {"number": proposal.id, "title": motion_texts.read(proposal.act, {}).title}

"""What a governor can do."""

from django.utils.translation import gettext as _

from apps.authorities import details, prefixes
from apps.authorities.models import Authority, Governor, Threshold
from apps.governance import motion_texts, rules
from apps.governance.models import Proposal
from apps.ledger import refusals
from apps.ledger.abi import ZERO_ADDRESS
from apps.ledger.models import Registry, Request
from apps.ledger.outbox import Plan
from apps.ledger.parts import Act, ActKind, ActPart
from apps.sections.models import Section


def admit(signer: str, prefix: str, admin: str, naan: str = "", **members: str) -> Plan:
    act = Act(
        ActKind.ADMIT_AUTHORITY,
        added=admin,
        naan=(naan or Registry.objects.get().naan).encode(),
        prefix=prefix.encode(),
        details=details.encode(members),
    )
    return propose(signer, act)


def set_suspended(signer: str, authority: Authority, suspended: bool) -> Plan:
    kind = ActKind.SUSPEND_AUTHORITY if suspended else ActKind.REINSTATE_AUTHORITY
    return propose(signer, Act(kind, authority.id))


def replace_admins(signer: str, authority: Authority, admin: str) -> Plan:
    return propose(signer, Act(ActKind.REPLACE_ADMINS, authority.id, admin))


def change_governors(
    signer: str, added: str = ZERO_ADDRESS, removed: str = ZERO_ADDRESS, threshold: int = 0
) -> Plan:
    changed = 0 if threshold == Threshold.now() else threshold
    if added == removed == ZERO_ADDRESS and not changed:
        raise refusals.NothingToChange
    return propose(signer, Act(ActKind.CHANGE_GOVERNORS, 0, added, removed, changed))


def grant_namespace(signer: str, section: Section, naan: str, prefix: str) -> Plan:
    act = Act(ActKind.GRANT_NAMESPACE, section.id, naan=naan.encode(), prefix=prefix.encode())
    return propose(signer, act)


def propose(signer: str, act: Act) -> Plan:
    check_governor(signer)
    rules.check(act)
    if twin := Proposal.objects.open().filter(encoded_act=act.encode()).first():
        message = _("This is open already, as proposal %s. You find it on your desk.")
        raise refusals.NothingToChange(message % twin.id)
    title = motion_texts.read(act, {}).title
    if Threshold.now() == 1:
        return Plan.of_acts(signer, title, act)
    return Plan(signer, Request.Kind.PROPOSE, _("Propose: %s") % title, [ActPart(act)])


def approve(signer: str, proposal: Proposal) -> Plan:
    _check_open(signer, proposal)
    # Approving again is how a proposal is carried after the threshold has come down to it.
    if signer in proposal.approvers and len(proposal.approvers) < Threshold.now():
        raise refusals.NothingToChange(
            _("You have approved this already. It waits for the others.")
        )
    rules.check(proposal.act)
    summary = _("Approve proposal %(number)s: %(title)s") % _words(proposal)
    return Plan(signer, Request.Kind.APPROVE, summary, [ActPart(proposal.act, proposal.id)])


def withdraw_approval(signer: str, proposal: Proposal) -> Plan:
    _check_open(signer, proposal)
    if signer not in proposal.approvers:
        raise refusals.NothingToChange
    summary = _("Withdraw approval of proposal %(number)s: %(title)s") % _words(proposal)
    return Plan.of_acts(signer, summary, Act(ActKind.WITHDRAW_APPROVAL, proposal.id))


def suggest_prefix() -> str:
    proposed = {each.act.prefix.decode(errors="replace") for each in Proposal.objects.open()}
    taken = proposed | set(Authority.objects.values_list("prefix", flat=True))
    return prefixes.suggest(Registry.objects.get().authority_prefix_length, taken)


def check_governor(wallet: str) -> None:
    if not Governor.seats(wallet):
        raise refusals.NotPermitted(_("Only a governor of the consortium can do this."))


def _check_open(signer: str, proposal: Proposal) -> None:
    check_governor(signer)
    if not proposal.takes_approvals:
        raise refusals.ProposalClosed


def _words(proposal: Proposal) -> dict[str, object]:
    return {"number": proposal.id, "title": motion_texts.read(proposal.act, {}).title}

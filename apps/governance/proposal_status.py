"""Where a proposal stands, as one viewer sees it."""

from collections.abc import Iterable
from dataclasses import dataclass

from apps.authorities.models import Governor, Threshold
from apps.governance import motion_texts, rules
from apps.governance.models import Proposal
from apps.ledger.refusals import Refusal
from apps.people import role_applications
from apps.people.models import GOVERNORS
from apps.people.names import Names, in_circle


@dataclass(frozen=True)
class Standing:
    proposal: Proposal
    motion: motion_texts.Motion
    needed: int
    obstacle: str
    """Why it could not be carried now."""
    may_approve: bool
    may_withdraw: bool


def of(proposals: Iterable[Proposal], viewer: str, names: Names) -> list[Standing]:
    needed, is_governor = Threshold.now(), Governor.seats(viewer)
    if is_governor:
        # Not those of the viewer's own authority, whose admins could mislead them.
        asking = role_applications.known_to_governors().values_list("wallet", "name")
        names = dict(asking) | in_circle(GOVERNORS)
    standings = []
    for proposal in proposals:
        obstacle = _obstacle(proposal) if proposal.takes_approvals else ""
        may_act = is_governor and proposal.takes_approvals
        has_approved = viewer in proposal.approvers
        would_count = not has_approved or len(proposal.approvers) >= needed
        standings.append(
            Standing(
                proposal,
                motion_texts.read(proposal.act, names),
                needed,
                obstacle,
                may_approve=may_act and would_count and not obstacle,
                may_withdraw=may_act and has_approved,
            )
        )
    return standings


def _obstacle(proposal: Proposal) -> str:
    try:
        rules.check(proposal.act)
    except Refusal as refusal:
        return str(refusal)
    return ""

"""Works out where each proposal stands, and whether the viewer may approve it or withdraw."""

from collections.abc import Iterable
from dataclasses import dataclass

from apps.authorities.models import Governor, Threshold
from apps.governance import motion_checks, motion_texts
from apps.governance.models import Proposal
from apps.ledger.refusals import Refusal
from apps.people import role_applications
from apps.people.models import GOVERNORS
from apps.people.names import Names, in_circle


@dataclass(frozen=True)
class Standing:
    """A proposal as one viewer sees it: its wording, any obstacle, and what the viewer may do."""

    proposal: Proposal
    motion: motion_texts.Motion
    needed: int
    obstacle: str
    """The reason why the proposal could not be carried now, or "" if there is none."""
    may_approve: bool
    may_withdraw: bool


def of(proposals: Iterable[Proposal], viewer: str, names: Names) -> list[Standing]:
    """Returns each proposal's wording and status, and how the viewer may vote on it."""
    needed = Threshold.now()
    is_governor = Governor.seats(viewer)
    if is_governor:
        # A governor sees only the names that applicants and governors gave. The names in the
        # viewer's own authority are left out, since its admins could use them to mislead.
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
    """Returns the reason why a proposal could not be carried now, or "" if it could."""
    try:
        motion_checks.check(proposal.act)
    except Refusal as refusal:
        return str(refusal)
    return ""

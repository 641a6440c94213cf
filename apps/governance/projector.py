"""Copies the chain's events about proposals and approvals into the database."""

from collections.abc import Sequence
from datetime import UTC, datetime

from apps.governance.models import Approval, Proposal
from apps.ledger.contract import Event
from apps.ledger.indexer import projector


@projector
def project(events: Sequence[Event]) -> None:
    """Updates the stored proposals and approvals from the chain's events."""
    for event in events:
        match event.name:
            case "ProposalMade":
                Proposal.objects.create(
                    id=event["proposal"],
                    encoded_act=event["act"],
                    proposer=event.signer,
                    made=event.time,
                    deadline=datetime.fromtimestamp(event["deadline"], UTC),
                )
            case "ProposalApproved":
                Approval.objects.get_or_create(proposal_id=event["proposal"], wallet=event.signer)
                if event["carried"]:
                    Proposal.objects.filter(id=event["proposal"]).update(carried=event.time)
            case "ApprovalWithdrawn":
                Approval.objects.filter(proposal=event["proposal"], wallet=event.signer).delete()
            case "GovernorsChanged":
                Approval.objects.filter(wallet=event["removed"], proposal__carried=None).delete()

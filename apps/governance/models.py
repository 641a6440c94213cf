"""Defines the database's copy of the governors' proposals and their approvals."""

from __future__ import annotations

from datetime import timedelta
from functools import cached_property

from django.db import models
from django.urls import reverse
from django.utils import timezone

from apps.ledger.models import Projected
from apps.ledger.parts import Act

EXPIRY_WARNING = timedelta(days=3)


class ProposalQuerySet(models.QuerySet["Proposal"]):
    def open(self) -> ProposalQuerySet:
        """Returns the proposals that are neither carried nor expired, and have an approval.

        A proposal whose approvals are all gone could still be carried, but no desk lists it.
        """
        backed = Approval.objects.values("proposal")
        return self.filter(carried=None, deadline__gte=timezone.now(), id__in=backed)


class Proposal(Projected):
    """A motion that is put to the governors. Its id is its number in the registry."""

    id = models.BigIntegerField(primary_key=True)
    encoded_act = models.BinaryField()
    proposer = models.TextField()
    made = models.DateTimeField()
    deadline = models.DateTimeField()
    carried = models.DateTimeField(null=True)

    objects = ProposalQuerySet.as_manager()

    class Meta:
        ordering = ["id"]

    def get_absolute_url(self) -> str:
        return reverse("proposal", args=[self.id])

    @cached_property
    def act(self) -> Act:
        """Returns the change that is proposed, decoded from its stored bytes."""
        return Act.decode(bytes(self.encoded_act))

    @cached_property
    def approvers(self) -> list[str]:
        """Returns the wallets of the governors whose approvals of this proposal count."""
        return [approval.wallet for approval in self.approvals.all()]

    @property
    def expires_soon(self) -> bool:
        return self.takes_approvals and self.deadline - timezone.now() < EXPIRY_WARNING

    @property
    def takes_approvals(self) -> bool:
        """Tells whether the proposal can still be approved: it is neither carried nor expired."""
        return not self.carried and timezone.now() <= self.deadline


class Approval(Projected):
    """A governor's approval of a proposal.

    Only approvals that count are kept: not those withdrawn, or voided by the governor's removal.
    """

    proposal = models.ForeignKey(
        Proposal, models.DO_NOTHING, db_constraint=False, related_name="approvals"
    )
    wallet = models.TextField()

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["proposal", "wallet"], name="one_approval")]

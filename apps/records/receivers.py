"""Keeps each draft's ARK in step with what the ledger registers or renames."""

from typing import Any

from django.dispatch import receiver

from apps.ledger import outbox, reorg_recovery
from apps.ledger.models import Request
from apps.ledger.settlement import request_registered
from apps.records.models import Draft


@receiver(request_registered)
def give_draft_its_ark(request: Request, **kwargs: Any) -> None:
    """Gives a draft its ARK, and a new nonce, once its reservation is registered."""
    if request.kind == Request.Kind.RESERVE:
        drafts = Draft.objects.filter(nonce=request.nonce, account__address=request.signer)
        drafts.update(noid=request.noids()[0], nonce=outbox.new_nonce())


@receiver(reorg_recovery.renamed)
def follow_new_names(names: dict[str, str], **kwargs: Any) -> None:
    """Points drafts at the new noids of records that were renamed after the chain lost blocks."""
    for draft in Draft.objects.filter(noid__in=names):
        draft.noid = names[draft.noid]
        draft.save(update_fields=["noid"])

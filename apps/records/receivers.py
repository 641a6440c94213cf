"""Keeps drafts and private texts in step with what the ledger registers or renames."""

from collections.abc import Sequence
from typing import Any

from django.dispatch import receiver

from apps.ledger import indexer, outbox, reorg_recovery
from apps.ledger.contract import Event
from apps.ledger.models import Checkpoint, Part, Request
from apps.ledger.settlement import part_applied, request_registered
from apps.people.projector import APPOINTMENTS
from apps.records import handovers, private_texts
from apps.records.models import Draft, PrivateText, Status
from apps.records.projector import Revision, records_changed


@receiver(request_registered)
def give_draft_its_ark(request: Request, **kwargs: Any) -> None:
    """Gives a draft its ARK, and a new nonce, once its reservation is registered."""
    if request.kind == Request.Kind.RESERVE:
        drafts = Draft.objects.filter(nonce=request.nonce, account__address=request.signer)
        drafts.update(noid=request.noids()[0], nonce=outbox.new_nonce())


@receiver(outbox.request_accepted)
def guard_handed_draft(request: Request, **kwargs: Any) -> None:
    handovers.check_signer(request)


@indexer.projector
def pass_on_drafts(events: Sequence[Event]) -> None:
    """Passes on the drafts of keys that have just lost a role. A rebuild's old events move none."""
    changes = [each for each in events if each.name in APPOINTMENTS]
    if changes and not Checkpoint.objects.filter(block__gte=changes[-1].block).exists():
        handovers.follow_roles()


@receiver(reorg_recovery.renamed)
def follow_new_names(names: dict[str, str], **kwargs: Any) -> None:
    """Points drafts at the new noids of records that were renamed after the chain lost blocks."""
    for draft in Draft.objects.filter(noid__in=names):
        draft.noid = names[draft.noid]
        draft.save(update_fields=["noid"])


@receiver(part_applied)
def keep_private_texts(part: Part, **kwargs: Any) -> None:
    private_texts.keep_from_notes(part)


@receiver(request_registered)
def drop_private_notes(request: Request, **kwargs: Any) -> None:
    """Takes the private documents out of a request, once their records have them."""
    request.notes.pop(private_texts.NOTE, None)


@receiver(records_changed)
def forget_private_texts(revisions: Sequence[Revision], **kwargs: Any) -> None:
    """Deletes the private texts of records that have just been published or retired."""
    ended = [
        each.record.noid
        for each in revisions
        if each.before and each.before.status == Status.RESERVED != each.record.status
    ]
    PrivateText.objects.filter(noid__in=ended).delete()


@receiver(reorg_recovery.renamed)
def move_private_texts(names: dict[str, str], **kwargs: Any) -> None:
    """Gives private texts to the new names of their records, since others now have the old ones."""
    texts = PrivateText.objects.filter(noid__in=names)
    moved = {names[each.noid]: each.document for each in texts}
    texts.delete()
    private_texts.keep(moved)

from collections.abc import Collection, Sequence
from typing import Any

from apps.history.indexes import index
from apps.ipfs.models import Use
from apps.ledger.parts import Action
from apps.records import document_blocks
from apps.records.projector import Revision


def _forget(noids: Collection[str]) -> None:
    Use.objects.filter(noid__in=noids).delete()


@index("blocks", _forget)
def project(revisions: Sequence[Revision], **kwargs: Any) -> None:
    uses = (
        Use(digest=digest, noid=each.record.noid)
        for each in revisions
        if Action(each.event["action"]).carries_document
        if each.record.readable and not each.record.was_never_public
        for digest in document_blocks.links_of(each.event["body"])
    )
    Use.objects.bulk_create(uses, ignore_conflicts=True)

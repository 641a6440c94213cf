"""Recovers this portal's requests when the chain has lost blocks that the copy had read.

QBFT never loses blocks, but other chains do, and so does any that is restored from a backup. The
lost parts are sent again, in their old order and before anything else, so the contract mints the
same names. If another portal took a name meanwhile, the record's curator is told, and waiting
changes to the old name are stopped.
"""

from django.db import transaction
from django.db.models import QuerySet
from django.dispatch import Signal
from django.utils import timezone

from apps.ledger import parts
from apps.ledger.contract import POSITIONS_PER_BLOCK
from apps.ledger.models import Checkpoint, Dispatch, Part, Request
from apps.ledger.node import Node
from apps.ledger.refusals import Recovering

State = Request.State
# Sent with `block`: whatever came after it is to be forgotten.
rewound = Signal()
# Sent with `names`: for each noid that is no longer its record's, the new one or "".
renamed = Signal()


def last_sound_block(node: Node) -> int:
    """Returns the last indexed block with events that the node's chain still has, or 0."""
    last = Checkpoint.objects.order_by("block").last()
    sound = 0
    low = 0
    high = last.block if last else -1
    middle = high
    while low <= high:
        point = Checkpoint.objects.filter(block__range=(low, middle)).order_by("block").last()
        if point and node.block_hash(point.block) != point.hash:
            high = point.block - 1
        else:
            sound = point.block if point else sound
            low = middle + 1
        middle = (low + high) // 2
    return sound


def rewind(block: int) -> None:
    """Marks the parts applied after `block` as lost, so that the relayer sends them again.

    It also deletes the later checkpoints. Call it before rebuilding the copy, which finds again
    whatever the chain still has.
    """
    if not Checkpoint.objects.filter(block__gt=block).delete()[0]:
        return
    lost = Part.objects.filter(place__gte=(block + 1) * POSITIONS_PER_BLOCK).exclude(transaction="")
    undone = Request.objects.filter(id__in=lost.values("request"), state=State.REGISTERED)
    undone.update(state=State.REGISTERING, dismissed=False, updated=timezone.now())
    lost.update(transaction="", is_orphaned=True)
    Dispatch.objects.all().delete()  # the relayer's own count of transactions went back too
    rewound.send(Checkpoint, block=block)


def orphans() -> QuerySet[Part]:
    """Returns the parts that the chain applied and then lost, in their old order."""
    return Part.objects.filter(is_orphaned=True).order_by("place")


def check_whole(noids: list[str]) -> None:
    """Refuses to edit records whose lost changes are still being sent again.

    Such an edit would be accepted, then fail as stale.
    """
    if noids and orphans().filter(noids__has_any_keys=noids).exists():
        raise Recovering


def landed_again(part: Part, noids: list[str]) -> None:
    """Records which ARKs came out differently when the chain applied a lost part again."""
    if noids != part.noids:
        is_like_for_like = len(noids) == len(part.noids)
        successors = dict(zip(part.noids, noids, strict=True)) if is_like_for_like else {}
        _rename(
            part.request,
            {old: successors.get(old, old if old in noids else "") for old in _minted(part)},
        )


@transaction.atomic
def give_up(request: Request, reason: str) -> None:
    """Marks a request as failed, and stops sending again the parts of it that the chain lost.

    The noids that those parts had minted are announced as gone.
    """
    lost = list(orphans().filter(request=request))
    orphans().filter(request=request).update(is_orphaned=False, noids=[], place=None)
    Request.objects.filter(id=request.id).update(
        state=State.FAILED, reason=reason, dismissed=False, updated=timezone.now()
    )
    _rename(request, dict.fromkeys((noid for part in lost for noid in _minted(part)), ""))


def _rename(request: Request, names: dict[str, str]) -> None:
    """Records and announces that noids minted by a request have changed or are gone.

    Other requests that are waiting to change an old noid fail.
    """
    if not (names := {old: new for old, new in names.items() if old != new}):
        return
    request.refresh_from_db(fields=["renamed"])
    request.renamed |= names
    Request.objects.filter(id=request.id).update(renamed=request.renamed, dismissed=False)
    renamed.send(Request, names=names)
    waiting = Part.objects.filter(transaction="", function=parts.RecordsPart.function)
    for part in waiting.exclude(request=request).select_related("request").iterator(20):
        if part.request.state != State.FAILED and not _named(part).isdisjoint(names):
            give_up(part.request, "renamed")


def _minted(part: Part) -> list[str]:
    """Returns the noids that the contract minted for a part, leaving out those the part gave."""
    named = _named(part)
    return [noid for noid in part.noids if noid not in named]


def _named(part: Part) -> set[str]:
    """Returns the noids that a part's own changes refer to."""
    return {change.noid for change in getattr(part.unpacked(), "changes", ())}

"""Marks requests as registered when their events arrive, whoever sent the transactions."""

from collections import defaultdict
from collections.abc import Sequence

from django.dispatch import Signal
from django.utils import timezone

from apps.ledger import abi, reorg_recovery
from apps.ledger.contract import Event
from apps.ledger.models import Part, Request
from apps.ledger.parts import NO_LINK

# Sent with `request`, inside the database transaction that shows its change.
request_registered = Signal()
# Sent with `part`, inside the database transaction that shows its change.
part_applied = Signal()


def settle(events: Sequence[Event]) -> None:
    """Marks as applied the stored parts that these events confirm, with the records they changed.

    A request is marked as registered when its last part is applied.
    """
    applied: dict[tuple[str, str, bytes], Event] = {}
    noids = defaultdict(list)
    refused: dict[tuple[str, str, bytes], dict[str, str]] = defaultdict(dict)
    for event in events:
        if event.name == "PartApplied":
            key = event.signer, abi.to_hex(event["nonce"]), event["link"]
            applied[key] = event
        elif event.name == "RecordChanged":
            noids[key].append(event["noid"].decode())
        elif event.name == "ChangeRefused":
            refused[key][str(event["position"])] = event["reason"]

    # A link is not enough to identify a part: every reservation in a section has the same one.
    candidates = Part.objects.filter(
        transaction="",
        link__in={link for _, _, link in applied},
        request__signer__in={signer for signer, _, _ in applied},
        request__nonce__in={nonce for _, nonce, _ in applied},
    )
    for part in candidates.select_related("request").defer("arguments"):
        key = part.request.signer, part.request.nonce, bytes(part.link)
        if key in applied:
            if is_again := part.is_orphaned:
                reorg_recovery.landed_again(part, noids[key])
            part.transaction = applied[key].transaction
            part.noids = noids[key]
            part.refused = refused[key]
            part.place = applied[key].place
            part.is_orphaned = False
            part.save(update_fields=["transaction", "noids", "refused", "place", "is_orphaned"])
            part_applied.send(Part, part=part)
            if bytes(part.rest) == NO_LINK:
                _register(part.request, is_again)


def _register(request: Request, is_again: bool) -> None:
    """Marks a request as registered, and erases what was typed for it.

    It sends `request_registered`, unless the request is landing again after the chain lost it.
    """
    request.state = Request.State.REGISTERED
    request.reason = ""
    request.updated = timezone.now()
    if not is_again:
        request_registered.send(Request, request=request)
    request.typed = {}  # it may hold a person's name
    request.save(update_fields=["state", "reason", "updated", "typed", "notes"])

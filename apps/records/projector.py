"""Folds the registry's events into each record's current state."""

from collections.abc import Sequence
from contextlib import suppress
from copy import copy
from dataclasses import dataclass
from hashlib import sha256
from typing import Any

from django.dispatch import Signal, receiver

from apps.identifiers import ark, links
from apps.ledger import outbox
from apps.ledger.contract import Event
from apps.ledger.indexer import projector
from apps.ledger.models import Request
from apps.ledger.parts import Action
from apps.ledger.settlement import request_registered
from apps.records import blocks
from apps.records.models import Draft, LinkedBlock, Record

# Sent with `revisions`, in the chain's order, for the apps that keep more about records.
records_changed = Signal()


@dataclass(frozen=True)
class Revision:
    event: Event
    record: Record
    """As the event left it."""


@projector
def project(events: Sequence[Event]) -> None:
    noids = [event["noid"].decode() for event in events if _changes_old_record(event)]
    records = Record.objects.in_bulk(noids)
    revisions = []
    for event in events:
        if event.name == "BlockStored":
            # At once, so that a document can read exactly the blocks that came before it.
            LinkedBlock.objects.create(digest=event["digest"], data=event["data"])
        elif event.name == "RecordChanged":
            noid = event["noid"].decode()
            records[noid] = _apply(event, records)
            revisions.append(Revision(event, records[noid]))
    Record.objects.bulk_create(
        records.values(),
        batch_size=500,
        update_conflicts=True,
        unique_fields=["noid"],
        update_fields=[field.name for field in Record._meta.fields if not field.unique],
    )
    records_changed.send(Record, revisions=revisions)


def _changes_old_record(event: Event) -> bool:
    return event.name == "RecordChanged" and event["version"] > 1


def _apply(event: Event, records: dict[str, Record]) -> Record:
    noid, action = event["noid"].decode(), Action(event["action"])
    if event["version"] > 1:
        record = copy(records[noid])
    else:
        record = Record(noid=noid, pid_hash=event["record"], owner=event.signer, created=event.time)
    if record.status != event["status"]:
        record.status, record.status_since, record.notice = event["status"], event.time, {}
    record.version, record.section_id = event["version"], event["section"]
    record.signer, record.time = event.signer, event.time

    if action.carries_document:
        _replace_document(record, event["body"])
    elif action == Action.WITHDRAW:
        record.notice = blocks.read_notice(event["body"])
    elif action == Action.MERGE:
        record.notice = {"successor": ark.label(_noid_of(event["target"].to_bytes(32), records))}
    return record


def _replace_document(record: Record, root: bytes) -> None:
    record.digest, record.document, record.readable = sha256(root).digest(), {}, False
    with suppress(blocks.Unreadable):
        record.document, record.readable = blocks.assemble(root, LinkedBlock.fetch), True
    addresses = record.document.get("external_links")
    record.link = links.to_uri(addresses[0]) if addresses else ""


def _noid_of(pid_hash: bytes, unsaved: dict[str, Record]) -> str:
    found = (noid for noid, record in unsaved.items() if record.pid_hash == pid_hash)
    return next(found, None) or Record.objects.get(pid_hash=pid_hash).noid


@receiver(request_registered)
def give_draft_its_ark(request: Request, **kwargs: Any) -> None:
    if request.kind == "reserve":
        drafts = Draft.objects.filter(nonce=request.nonce, account__address=request.signer)
        drafts.update(noid=request.noids()[0], nonce=outbox.new_nonce())

"""From a record and an event to the record's next version. The indexer and `verify` share this."""

from collections.abc import Callable
from contextlib import suppress
from copy import copy
from hashlib import sha256

from apps.identifiers import ark, links
from apps.ledger.contract import Event
from apps.ledger.parts import Action
from apps.records import document_blocks
from apps.records.documents import Document
from apps.records.models import Record

_BLANK = Record(document={})


def apply(
    before: Record | None,
    event: Event,
    fetch: document_blocks.FetchBlock,
    noid_of: Callable[[bytes], str],
) -> Record:
    record, action = copy(before) if before else _new(event), Action(event["action"])
    document = record.sealed or record.document
    if record.status != event["status"]:
        record.status, record.status_since, record.notice = event["status"], event.time, {}
    record.version, record.section_id = event["version"], event["section"]
    record.signer, record.time = event.signer, event.time

    if action.carries_document:
        record.digest, document, record.readable = sha256(event["body"]).digest(), {}, False
        with suppress(document_blocks.Unreadable):
            document, record.readable = document_blocks.assemble(event["body"], fetch), True
    elif action == Action.WITHDRAW:
        record.notice = document_blocks.read_notice(event["body"])
    elif action == Action.MERGE:
        record.notice = {"successor": ark.label(noid_of(event["target"].to_bytes(32)))}
    show_or_seal(record, document)
    return record


def show_or_seal(record: Record, document: Document) -> None:
    """Gives the record its document. A hidden one is moved aside, where no page can show it."""
    record.sealed = document if record.is_hidden else {}
    set_document(record, {} if record.is_hidden else document)


def set_document(record: Record, document: Document) -> None:
    addresses = document.get("external_links")
    record.document, record.link = document, links.to_uri(addresses[0]) if addresses else ""


def _new(event: Event) -> Record:
    record = copy(_BLANK)  # several times quicker than a model's constructor
    record.noid, record.pid_hash = event["noid"].decode(), event["record"]
    record.owner, record.created = event.signer, event.time
    return record

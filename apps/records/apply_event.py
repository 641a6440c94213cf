"""Works out a record's next version from a chain event. The indexer and `verify` share this."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from copy import copy
from hashlib import sha256

from apps.identifiers import ark, target_urls
from apps.ledger.contract import Event
from apps.ledger.parts import Action
from apps.records import document_blocks, self_links
from apps.records.documents import Document
from apps.records.models import Record, Suppression

_BLANK = Record(document={})


def apply(
    before: Record | None,
    event: Event,
    fetch: document_blocks.FetchBlock,
    noid_of: Callable[[bytes], str],
) -> Record:
    """Returns a record as a RecordChanged event leaves it, without saving or changing `before`.

    A document that cannot be read becomes empty, and the record is marked unreadable.
    """
    record = copy(before) if before else _new(event)
    action = Action(event["action"])
    document = record.sealed or record.document
    if record.status != event["status"]:
        record.status = event["status"]
        record.status_since = event.time
        record.notice = {}
    record.version = event["version"]
    record.section_id = event["section"]
    record.signer = event.signer
    record.time = event.time

    if action.carries_document:
        record.digest = sha256(event["body"]).digest()
        document = {}
        record.readable = False
        with suppress(document_blocks.Unreadable):
            document = document_blocks.assemble(event["body"], fetch)
            record.readable = True
    elif action == Action.WITHDRAW:
        record.notice = document_blocks.read_notice(event["body"])
    elif action == Action.MERGE:
        record.notice = {"successor": ark.label(noid_of(event["target"].to_bytes(32)))}
    show_or_seal(record, document)
    return record


def show_or_seal(record: Record, document: Document) -> None:
    """Gives a record its document, which goes into `sealed` if the record is withheld.

    No page can show a document from there.
    """
    is_withheld = record.is_withheld
    record.sealed = document if is_withheld else {}
    set_document(record, {} if is_withheld else document)


def obey(record: Record, orders: Iterable[Suppression]) -> None:
    """Seals or unseals a record's document, as the operator's orders about that record demand."""
    record.is_suppressed = any(each.covers(record) for each in orders)
    show_or_seal(record, record.sealed or record.document)


def set_document(record: Record, document: Document) -> None:
    """Sets a record's document, and its `link` to the first that does not lead back to it."""
    first = self_links.first_onward(document.get("external_links", []), record.noid)
    record.document = document
    record.link = first and target_urls.to_uri(first)


def _new(event: Event) -> Record:
    """Starts an unsaved record from its first event, with its noid, owner and time of creation."""
    record = copy(_BLANK)  # several times quicker than a model's constructor
    record.noid = event["noid"].decode()
    record.pid_hash = event["record"]
    record.owner = event.signer
    record.created = event.time
    return record

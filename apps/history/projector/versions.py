"""Stores a Version row for each change to a record that the indexer reads from the chain."""

from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any

from django.dispatch import receiver

from apps.history.models import Version
from apps.ledger import bulk_insert
from apps.ledger.contract import Event
from apps.records.models import Record, RecordState
from apps.records.projector import Revision, records_changed


@receiver(records_changed)
def project(revisions: Sequence[Revision], **kwargs: Any) -> None:
    """Inserts a Version row for each revision of a record."""
    # Not as models, since making those would take a twentieth of the time of indexing.
    rows = (SimpleNamespace(**_fields(each.event, each.record)) for each in revisions)
    bulk_insert.insert(Version, rows)


def version_of(event: Event, record: Record) -> Version:
    """Builds the unsaved Version for an event, given the record as that event left it."""
    return Version(**_fields(event, record))


def _fields(event: Event, record: Record) -> dict[str, Any]:
    """Returns a Version's field values, taken from an event and the record as the event left it."""
    return {
        "record_id": record.noid,
        "action": event["action"],
        "body": event["body"],
        "block": event.block,
        "position": event.position,
        "transaction": event.transaction,
        **{field.attname: getattr(record, field.attname) for field in RecordState._meta.fields},
    }

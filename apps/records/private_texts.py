"""Keeps a reserved record's document in this portal alone, until the record is published.

On the chain such a record has an empty document, and each private edit is a version with another.
If another portal writes fields there meanwhile, they count on top of the private ones.
"""

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from typing import Any

from django.dispatch import Signal

from apps.ledger.models import Part
from apps.ledger.parts import Part as PlannedPart
from apps.ledger.parts import RecordsPart
from apps.records import apply_event
from apps.records.documents import Document
from apps.records.models import PrivateText, Record, Status

# The name of the request's note that holds its private documents until they have their records.
NOTE = "private texts"
# Sent with `noids`, once their records have new private texts.
stored = Signal()


def reveal(records: Iterable[Record]) -> None:
    """Gives reserved records their private documents. Only their keepers may then be shown them."""
    reserved = {
        each.noid: each
        for each in records
        if each.status == Status.RESERVED and not each.is_revealed and not each.is_withheld
    }
    for text in PrivateText.objects.filter(noid__in=reserved):
        record = reserved[text.noid]
        apply_event.set_document(record, text.document | record.document)
        record.has_private_text = True
    for record in reserved.values():
        record.is_revealed = True


def revealed(record: Record) -> Record:
    """Returns a record with its private document, if any. The given record is not changed."""
    if record.status != Status.RESERVED:
        return record
    for_keepers = copy(record)
    reveal([for_keepers])
    return for_keepers


def keep(documents: Mapping[str, Document]) -> None:
    """Stores private documents by noid, for those records that are still only reserved."""
    reserved = Record.objects.filter(noid__in=documents, status=Status.RESERVED)
    texts = PrivateText.objects.bulk_create(
        (PrivateText(noid, documents[noid]) for noid in reserved.values_list("noid", flat=True)),
        update_conflicts=True,
        update_fields=["document"],
        unique_fields=["noid"],
    )
    stored.send(PrivateText, noids=[each.noid for each in texts])


def as_notes(parts: Sequence[PlannedPart], documents: Mapping[int, Document]) -> dict[str, Any]:
    """Returns the notes in which a request carries private documents beside its parts.

    `documents` is keyed by the place of each one's change among all those of the parts.
    """
    places = (
        (str(number), str(position))
        for number, part in enumerate(parts)
        if isinstance(part, RecordsPart)
        for position in range(len(part.changes))
    )
    by_part: dict[str, dict[str, Document]] = {}
    for place, (number, position) in enumerate(places):
        if place in documents:
            by_part.setdefault(number, {})[position] = documents[place]
    return {NOTE: by_part} if by_part else {}


def keep_from_notes(part: Part) -> None:
    """Stores the private documents that came with a part, now that its records have names."""
    if documents := part.request.notes.get(NOTE, {}).get(str(part.position)):
        noids = part.noids_by_position()
        keep({noids[int(position)]: document for position, document in documents.items()})

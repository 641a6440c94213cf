"""Finds what is allowed in a client's changes but may be a slip, for the reply to say."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from django.utils.translation import gettext as _

from apps.api.schemas import writes as schemas
from apps.datasets import overwritten_files
from apps.ledger.refusals import NoSuchRecord
from apps.records import actions, documents, own_pids
from apps.search import identifier_claims, identifier_keys

MAX_PIDS_CHECKED = 10
_LOOKED_AT = (
    "external_pids",
    "resource_type",
    "resource_subtype",
    "container",
    "files",
    "external_links",
)


class Caution(NamedTuple):
    text: str
    holder: str = ""
    """The ARK of the other record that it is about."""


def about(changes: Sequence[schemas.Change]) -> list[Caution]:
    """Warns of identifiers that other records hold, and of files that get new content in place."""
    found: list[Caution] = []
    for change in changes:
        if isinstance(change, schemas.NewRecord):
            found += _held_elsewhere(_stated(change), {})
        elif isinstance(change, schemas.Edit):
            with suppress(NoSuchRecord):
                record = actions.find(change.ark)
                document = record.document | _stated(change)
                found += _held_elsewhere(document, record.document)
                if overwriting := overwritten_files.warning(record, document):
                    found.append(Caution(overwriting))
    return found


def _stated(change: schemas.NewRecord | schemas.Edit) -> documents.Document:
    given = change.document
    return documents.salvage({name: given[name] for name in _LOOKED_AT if name in given})


def _held_elsewhere(document: documents.Document, before: documents.Document) -> Iterator[Caution]:
    known = own_pids.identifying(before)
    for pid in own_pids.identifying(document)[:MAX_PIDS_CHECKED]:
        if pid in known:
            continue
        holders = identifier_claims.claimants(identifier_keys.of_pid(pid), 1)
        for holder in (each for each in holders if not each.is_withheld):
            message = _("%(ark)s already holds %(identifier)s, so this may be a duplicate.")
            yield Caution(message % {"ark": holder.ark, "identifier": pid.value}, holder.ark)

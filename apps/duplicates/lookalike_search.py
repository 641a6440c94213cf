"""Finds the consortium's records that look like given documents, by index and never by a scan."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import chain

from django.db.models import JSONField
from django.db.models.expressions import RawSQL

from apps.duplicates.matcher import candidate_keys, matching
from apps.duplicates.matcher.candidate_keys import Id
from apps.duplicates.matcher.matching import Subject
from apps.duplicates.models import Reason
from apps.identifiers import ark
from apps.records.documents import Document
from apps.records.models import Record, Status
from apps.search import records_by_identifier

_WITHOUT_LONG_TEXTS = RawSQL("document - 'payload' - 'description'", [], JSONField())


@dataclass(frozen=True)
class Lookalike:
    """A record that may be a duplicate of a document, with a score from 0 to 1 and a reason."""

    noid: str
    status: Status
    document: Document
    score: float
    reason: Reason

    @property
    def is_likely(self) -> bool:
        return self.score >= matching.LIKELY


def lookalikes(documents: Mapping[Id, Document]) -> dict[Id, list[Lookalike]]:
    """Returns the records that may be duplicates of each document, the best match first.

    Give an existing record's document under its noid, so that it does not find itself.
    """
    subjects = {id: Subject.of(document) for id, document in documents.items()}
    held = records_by_identifier.of(
        {key for each in subjects.values() for key in each.keys}, candidate_keys.MAX_HOLDERS + 1
    )
    chosen = {
        id: candidate_keys.candidates(str(id), (held[key] for key in subject.keys))
        for id, subject in subjects.items()
    }
    shown = Record.objects.exclude(status__in=[Status.RESERVED, Status.RETIRED])
    rows = shown.filter(noid__in=set(chain(*chosen.values()))).values_list(
        "noid", "status", _WITHOUT_LONG_TEXTS
    )
    known = {noid: (Status(status), document) for noid, status, document in rows}
    candidates = {noid: Subject.of(document) for noid, (_status, document) in known.items()}

    def lookalikes_of(id: Id) -> list[Lookalike]:
        rivals = {noid: candidates[noid] for noid in chosen[id] if noid in known}
        return [
            Lookalike(each.id, *known[each.id], each.score, Reason(each.reason))
            for each in matching.matches(subjects[id], rivals)
            # An existing record is not warned of a merged one, which may have been merged into it.
            if not (known[each.id][0] == Status.MERGED and isinstance(id, str) and id)
            if not _has_relation_to(documents[id], each.id)
            and not _has_relation_to(known[each.id][1], str(id))
        ]

    return {id: lookalikes_of(id) for id in documents}


def _has_relation_to(document: Document, noid: str) -> bool:
    """Tells whether a document states a relation to the record with this noid.

    Two related records are known to be different works.
    """
    return any(each["target"] == ark.label(noid) for each in document.get("relations", []))

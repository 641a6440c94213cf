"""Keeps the graph's edges in step with the relations that records state."""

from collections.abc import Collection, Sequence
from typing import Any

from apps.graph import stated_relations
from apps.graph.models import Edge
from apps.history.indexes import index
from apps.ledger import bulk_insert
from apps.records.models import Record, Status
from apps.records.projector import Revision

Said = tuple[str, int, int | None]


def _forget(noids: Collection[str]) -> None:
    Edge.objects.filter(noid__in=noids).delete()


@index("relations", _forget)
def project(revisions: Sequence[Revision], **kwargs: Any) -> None:
    """Adds an edge for each relation that a new version gains, and ends those that it loses."""
    new: list[Edge] = []
    for each in revisions:
        noid = each.record.noid
        place = each.event.place
        before = _said_by(each.before)
        after = _said_by(each.record)
        if gone := before - after:
            bulk_insert.insert(Edge, new)  # saved first, since this version may end some of them
            new = []
            standing = Edge.objects.filter(noid=noid, until=None)
            said = standing.values_list("id", "type", "target", "pinned")
            standing.filter(id__in=[row[0] for row in said if row[1:] in gone]).update(until=place)
        new += [
            Edge(noid=noid, type=kind, target=target, pinned=pinned, since=place)
            for kind, target, pinned in after - before
        ]
    if new:
        bulk_insert.insert(Edge, new)


def _said_by(record: Record | None) -> set[Said]:
    """Returns the relations that a record states, as (type, target's key, pinned version).

    A merged record states only what it was merged into. Any other that is not public states none.
    """
    if record and record.status == Status.MERGED:
        return {
            (
                stated_relations.MERGED_INTO,
                stated_relations.key_of_ark(record.notice["successor"]),
                None,
            )
        }
    if not record or not record.is_public:
        return set()
    stated = (
        each
        for each in stated_relations.of(record.document)
        if each.type != stated_relations.MERGED_INTO
    )
    return {(each.type, each.key, each.version) for each in stated}

from collections.abc import Collection, Sequence
from typing import Any

from apps.datasets.models import Span
from apps.history.indexes import index
from apps.ledger import bulk_insert
from apps.records.models import Record
from apps.records.projector import Revision


def _forget(noids: Collection[str]) -> None:
    Span.objects.filter(noid__in=noids).delete()


@index("files", _forget)
def project(revisions: Sequence[Revision], **kwargs: Any) -> None:
    for each in revisions:
        noid, version = each.record.noid, each.record.version
        before, after = _files(each.before), _files(each.record)
        if gone := before - after:
            standing = Span.objects.filter(noid=noid, last=None)
            ended = [
                row[0] for row in standing.values_list("id", "sha256", "path") if row[1:] in gone
            ]
            standing.filter(id__in=ended).update(last=version - 1)
        if new := after - before:
            bulk_insert.insert(
                Span,
                (Span(noid=noid, sha256=sha256, path=path, first=version) for sha256, path in new),
            )


def _files(record: Record | None) -> set[tuple[str, str]]:
    if not record or record.was_never_public:
        return set()
    listed = (record.sealed or record.document).get("files", [])
    return {(file["sha256"][:64].lower(), file["path"]) for file in listed if "sha256" in file}

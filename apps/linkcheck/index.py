"""Keeps each record's fallback to a mirror in step with changes to its links."""

from collections.abc import Collection, Sequence
from typing import Any

from apps.history.indexes import index
from apps.linkcheck import mirror_fallback
from apps.linkcheck.models import Detour
from apps.records.projector import Revision


def _forget(noids: Collection[str]) -> None:
    Detour.objects.filter(noid__in=noids).delete()


@index("mirrors", _forget, needs_history=False)
def end_outdated_detours(revisions: Sequence[Revision], **kwargs: Any) -> None:
    """Works out afresh which changed records fall back to a mirror.

    A mirror that its curator has removed must not be used for even one more request.
    """
    if changed := {each.record.noid: each.record for each in revisions if each.before}:
        mirror_fallback.update(list(changed.values()))

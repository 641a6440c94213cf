"""A record's change log: each version, with what it changed."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from django.utils.translation import gettext_lazy as _

from apps.history.models import Version
from apps.ledger.parts import Action
from apps.records import blocks, differences
from apps.records.differences import Difference
from apps.records.documents import Document
from apps.records.models import LinkedBlock, Record

HEADLINES = {
    Action.RESERVE: _("ARK reserved"),
    Action.MINT: _("Registered"),
    Action.REGISTER_RESERVED: _("Existing ARK reserved"),
    Action.REGISTER: _("Existing ARK registered"),
    Action.PUBLISH: _("Published"),
    Action.EDIT: _("Edited"),
    Action.WITHDRAW: _("Withdrawn"),
    Action.RESTORE: _("Restored"),
    Action.MERGE: _("Merged into another record"),
    Action.RETIRE: _("Retired"),
    Action.TRANSFER: _("Moved to another section"),
    Action.ACCEPT: _("Taken over by another section"),
}


NOTICE_LABELS = {"reason": _("Reason"), "successor": _("Replaced by"), "section": _("Section")}


@dataclass(frozen=True)
class Entry:
    version: Version
    changes: list[Difference]
    """Of the document."""
    circumstances: list[Difference]
    """Of the status, the notice and the section."""

    @property
    def headline(self) -> str:
        return str(HEADLINES[Action(self.version.action)])

    def rows(self) -> list[tuple[str, Difference]]:
        """What a person is shown. The headline already tells the status."""
        return [(change.label, change) for change in self.changes] + [
            (str(NOTICE_LABELS[change.field]), change)
            for change in self.circumstances
            if change.field in NOTICE_LABELS and change.after
        ]

    def as_json(self) -> dict[str, Any]:
        version = self.version
        return {
            "version": version.version,
            "action": Action(version.action).name.lower(),
            "status": version.status_name,
            "cid": version.cid,
            "readable": version.readable,
            "signer": version.signer,
            "time": version.time,
            "block": version.block,
            "transaction": version.transaction,
            "changes": [vars(change) for change in self.changes + self.circumstances],
        }


def entries(record: Record) -> Iterator[Entry]:
    """Oldest first."""
    fetch = lru_cache(blocks.MAX_LINKS)(LinkedBlock.fetch)
    document: Document = {}
    circumstances: Document = {}
    for version in record.versions.select_related("section"):
        before = document
        if Action(version.action).carries_document:
            document = blocks.assemble(bytes(version.body), fetch) if version.readable else {}
        earlier, circumstances = circumstances, _circumstances(version)
        yield Entry(
            version,
            differences.between(before, document),
            differences.between(earlier, circumstances) if earlier else [],
        )


def _circumstances(version: Version) -> Document:
    return {
        "status": version.status_name,
        "section": version.section.shoulder,
        "reason": version.notice.get("reason"),
        "successor": version.notice.get("successor"),
    }

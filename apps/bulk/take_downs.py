"""Plans the import of an ARK that its old service has taken down, so that it answers 410 here."""

from dataclasses import replace

from apps.identifiers import dagjson
from apps.ledger.parts import Action, Change
from apps.ledger.refusals import NothingToChange
from apps.records import actions
from apps.records.actions import Operation
from apps.records.documents import Document
from apps.records.models import Record, Status


def after(publication: Operation, reason: str) -> Operation:
    """Adds a withdrawal to the operation that makes a record public. Both land together."""
    last = publication.changes[-1]
    notice = dagjson.encode({"reason": _fitting(reason)})
    withdrawal = Change(Action.WITHDRAW, last.noid, last.version + 1, notice)
    return replace(publication, changes=[*publication.changes, withdrawal])


def of_known(record: Record, fields: Document, reason: str) -> Operation:
    """Plans to withdraw a record that is here already. A public one's text stays as it is.

    The first release only reserved such an ARK, and a reserved record cannot be withdrawn.
    """
    if record.status == Status.RESERVED:
        return after(actions.edit(record, record.version, fields), reason)
    if record.status != Status.PUBLIC:
        raise NothingToChange
    return actions.withdraw(record, record.version, _fitting(reason))


def _fitting(reason: str) -> str:
    return actions.checked_reason(reason[: actions.MAX_REASON_LENGTH])

"""Turns the changes that an API client asks for into a plan, by the actions that the forms use."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from apps.api import authentication
from apps.api.authentication import Caller
from apps.api.schemas import writes as schemas
from apps.ledger.outbox import Plan
from apps.ledger.refusals import BadTarget, Refusal
from apps.records import actions, transfers
from apps.records.documents import InvalidDocument
from apps.records.models import Record
from apps.records.validators import Misfit

ANSWERS = {
    "accept": transfers.accept,
    "decline": transfers.decline,
    "take_back": transfers.take_back,
}


def plan(caller: Caller, changes: Sequence[schemas.Change]) -> Plan:
    """Checks a client's changes and returns the plan to sign for them.

    If there are several changes, an error's field says which change it is about.
    """
    operations = []
    for place, change in enumerate(changes):
        within = ("changes", place) if len(changes) > 1 else ()
        try:
            operations.append(_operation(caller, change))
        except InvalidDocument as invalid:
            misfits = (Misfit(str(each), *within, *each.path) for each in invalid.misfits)
            raise InvalidDocument(*misfits) from invalid
        except Refusal as refusal:
            if within:
                refusal.field = f"changes[{place}].{refusal.field or ''}".rstrip(".")
            raise
    return actions.plan(caller.wallet, *operations)


def _operation(caller: Caller, change: schemas.Change) -> actions.Operation:
    """Returns the operation on a record that one requested change stands for."""
    if isinstance(change, schemas.NewRecord):
        create = actions.mint if change.action == "mint" else actions.reserve
        return create(caller.section(change.section), change.document, change.ark)
    record = actions.find_for_certain(change.ark)
    version = record.version if change.version is None else change.version
    match change:
        case schemas.Edit():
            return actions.edit(record, version, change.document, change.publish)
        case schemas.Withdrawal():
            return actions.withdraw(record, version, change.reason, change.successor, change.hide)
        case schemas.Merge():
            return actions.merge(record, version, change.into)
        case schemas.Plain(action="restore"):
            return actions.restore(record, version)
        case schemas.Plain(action="retire"):
            return actions.retire(record, version)
    operation = _transfer(record, version, change)
    transfers.check_versions(operation, {record.noid: version})
    return operation


def _transfer(
    record: Record, version: int, change: schemas.Transfer | schemas.Plain
) -> actions.Operation:
    """Returns the operation that transfers a record, or that answers or takes back its offer."""
    actions.check_version(record, version)
    alone = Record.objects.filter(noid=record.noid)
    if isinstance(change, schemas.Transfer):
        return transfers.transfer(record.section, authentication.section_called(change.to), alone)
    if not record.offered_to:
        raise BadTarget(_("This record is not on offer."), "ark")
    return ANSWERS[change.action](record.section, record.offered_to, alone)

"""Plans moving records to another section. A section of another authority must accept them."""

from collections.abc import Mapping, Sequence

from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from apps.ledger import refusals
from apps.ledger.models import Request
from apps.ledger.parts import Action, Change
from apps.records.actions import Operation
from apps.records.models import Record
from apps.sections.models import Section

MAX_RECORDS = 20_000


def transfer(giver: Section, receiver: Section, records: QuerySet[Record]) -> Operation:
    """Plans to move records to a section of the same authority, or offer them to another's."""
    if receiver == giver or receiver.closed:
        raise refusals.BadTarget(field="receiver")
    if receiver.authority_id == giver.authority_id:
        action = Action.TRANSFER
        summary = _("Transfer %(records)s to %(section)s")
    else:
        action = Action.OFFER
        summary = _("Offer %(records)s to %(section)s")
        records = records.exclude(offered_to=receiver)
    changes = _changes(action, records.filter(section=giver), receiver.id)
    return Operation(giver.id, _summary(summary, changes, receiver), changes)


def accept(giver: Section, receiver: Section, records: QuerySet[Record]) -> Operation:
    """Plans for the receiving section to accept records that were offered to it."""
    if receiver.closed:
        raise refusals.SectionClosed
    if giver.authority.suspended:
        raise refusals.GiverSuspended
    changes = _changes(Action.ACCEPT, records & offered(giver, receiver))
    summary = _summary(_("Accept %(records)s from %(section)s"), changes, giver)
    return Operation(receiver.id, summary, changes)


def decline(giver: Section, receiver: Section, records: QuerySet[Record]) -> Operation:
    """Plans for the receiving section to decline records that were offered to it."""
    changes = _changes(Action.DECLINE, records & offered(giver, receiver))
    summary = _summary(_("Decline %(records)s from %(section)s"), changes, giver)
    return Operation(receiver.id, summary, changes)


def take_back(giver: Section, receiver: Section, records: QuerySet[Record]) -> Operation:
    """Plans for the giving section to cancel its offer of some records."""
    changes = _changes(Action.OFFER, records & offered(giver, receiver))
    summary = _summary(_("Take back the offer of %(records)s to %(section)s"), changes, receiver)
    return Operation(giver.id, summary, changes, Request.Kind.TAKE_BACK)


def check_versions(operation: Operation, versions: Mapping[str, int]) -> None:
    """Refuses an operation that would be signed for other versions than those that were checked."""
    if any(change.version != versions[change.noid] for change in operation.changes):
        raise refusals.StaleVersion


def offered(giver: Section, receiver: Section) -> QuerySet[Record]:
    """Returns the records that one section has on offer to another."""
    return Record.objects.filter(section=giver, offered_to=receiver)


def _changes(action: Action, records: QuerySet[Record], target: int = 0) -> list[Change]:
    """Returns one change for each record, up to MAX_RECORDS. Refuses if there is no record."""
    versions = records.order_by("noid").values_list("noid", "version")[:MAX_RECORDS]
    if not versions:
        raise refusals.NothingToChange(_("None of these records is left to do this to."))
    return [Change(action, noid, version, target=target) for noid, version in versions]


def _summary(sentence: str, changes: Sequence[Change], other: Section) -> str:
    """Fills in a sentence with the number of records and the name of the other section."""
    records = ngettext("%s record", "%s records", len(changes)) % len(changes)
    return sentence % {"records": records, "section": other.name}

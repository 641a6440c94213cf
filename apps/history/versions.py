"""Time travel: finding a version, and seeing the record as that version left it."""

import calendar
import re
from collections.abc import Callable, Iterator
from copy import copy
from datetime import UTC, datetime, timedelta

from apps.history.models import Version
from apps.identifiers import cid
from apps.ledger.contract import Event
from apps.ledger.parts import MAX_BODY, Action
from apps.records import apply_event, document_blocks
from apps.records.documents import Document
from apps.records.models import LinkedBlock, Record, RecordState, Status
from apps.records.projector import Revision

Selector = Callable[[Record], Version | None]


class BadSelector(ValueError):
    pass


def by_name(text: str) -> Selector:
    """By its number or its document's CID."""
    if re.fullmatch("[vV]?[0-9]{1,18}", text):
        return lambda record: record.versions.filter(version=int(text.lstrip("vV"))).first()
    try:
        digest = cid.to_digest(cid.Codec.DAG_JSON, text.lower())
    except cid.InvalidCid as error:
        raise BadSelector(text) from error

    def first_to_hold_it(record: Record) -> Version | None:
        holders = record.versions.filter(digest=digest)
        return holders.filter(status=Status.PUBLIC).first() or holders.first()

    return first_to_hold_it


def by_date(text: str) -> Selector:
    """The version that stood at the end of that year, month or day in UTC, or at that time."""
    moment = _moment(text)
    return lambda record: record.versions.filter(time__lte=moment).last()


def nearest_to(moment: datetime) -> Selector:
    """Memento's rule: before the first one that was ever shown, that one."""

    def choose(record: Record) -> Version | None:
        shown = record.versions.exclude(status=Status.RESERVED)
        return shown.filter(time__lte=moment).last() or shown.first()

    return choose


def record_at(record: Record, version: Version) -> Record:
    """An unsaved Record. If the record is hidden now, so is every version of it."""
    if version.version == record.version:
        return record
    then = _with_state_of(record, version)
    if record.is_hidden:
        then.status, then.notice = record.status, record.notice
    else:
        apply_event.set_document(then, document_of(version))
    return then


def document_of(
    version: Version, fetch: document_blocks.FetchBlock = LinkedBlock.fetch
) -> Document:
    if not version.readable:
        return {}
    if not Action(version.action).carries_document:
        earlier = Version.objects.filter(record=version.record_id, version__lt=version.version)
        version = earlier.filter(action__lte=Action.EDIT).latest("version")
    return document_blocks.assemble(bytes(version.body), fetch)


def stored_size(version: Version) -> int:
    """At most how many bytes the version's own document or notice takes, without reading it."""
    body = bytes(version.body)
    linked = document_blocks.links_of(body) if version.readable and version.carries_document else []
    return len(body) + len(linked) * MAX_BODY


def replay(record: Record, first: int) -> Iterator[Revision]:
    """Yields the record's revisions again from that version on, as if it had begun there."""
    before = None
    document: Document = {}
    for number in range(first, record.version + 1):
        version = record.versions.get(version=number)
        if version.carries_document or not before:
            document = document_of(version)
        then = _with_state_of(record, version)
        apply_event.show_or_seal(then, document)
        members = {"action": version.action, "body": bytes(version.body)}
        place = version.block, version.position, version.transaction
        event = Event("RecordChanged", members, *place, version.time, version.signer)
        yield Revision(event, before, then)
        before = then


def _with_state_of(record: Record, version: Version) -> Record:
    then = copy(record)
    for field in RecordState._meta.fields:
        setattr(then, field.attname, getattr(version, field.attname))
    then.status_since = version.time
    return then


def _moment(text: str) -> datetime:
    try:
        if period := re.fullmatch("([0-9]{4})(?:-([0-9]{2})(?:-([0-9]{2}))?)?", text):
            year, month = int(period[1]), int(period[2] or 12)
            day = int(period[3] or calendar.monthrange(year, month)[1])
            return datetime(year, month, day, tzinfo=UTC) + timedelta(days=1, seconds=-1)
        # In a query, the plus of an offset arrives as a space.
        moment = datetime.fromisoformat(re.sub(r"(:[0-9.]+) (?=[0-9:]+$)", r"\1+", text))
        return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    except (ValueError, OverflowError) as error:
        raise BadSelector(text) from error

"""Validates and plans the changes that a curator can make to a record.

The form, the API and the commands all use these functions.
"""

from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import accumulate, groupby, takewhile
from typing import Any

from django.utils.translation import gettext as _

from apps.authorities.actions import check_admin
from apps.identifiers import ark, dagjson
from apps.ledger import parts, reorg_recovery
from apps.ledger.models import Registry, Request
from apps.ledger.outbox import Plan
from apps.ledger.parts import Action, Change
from apps.ledger.refusals import (
    NameTaken,
    NoSuchRecord,
    NothingToChange,
    OutsideNamespace,
    RepeatedRecord,
    SectionClosed,
    StaleVersion,
    WrongStatus,
)
from apps.records import absence_check, document_blocks, documents, private_texts, self_links
from apps.records.documents import Document, InvalidDocument
from apps.records.models import EDITABLE, LinkedBlock, Record, Status
from apps.records.validators import Misfit
from apps.sections.actions import check_writer
from apps.sections.models import Namespace, Section

MAX_REASON_LENGTH = 2000


@dataclass(frozen=True)
class Operation:
    """A planned change to one record, or one transfer of many, that is not signed yet.

    The linked blocks that a change needs come before it in `changes`.
    """

    section: int
    summary: str
    changes: list[Change]
    kind: str = ""
    """A `Request.Kind`, given only where the name of the last change's action would mislead."""
    needs_admin: bool = False
    """Whether portals ignore it unless an admin signs, though the contract takes a curator's."""
    private: Document | None = None
    """The document that this portal is to keep for a reserved record, in place of the chain."""


def plan(signer: str, *operations: Operation) -> Plan:
    """Combines any number of operations into one plan, for one signature.

    Refuses a signer who may not write in their sections, and two changes to one version.
    """
    bases = [(one.noid, one.version) for each in operations for one in each.changes if one.noid]
    if len(set(bases)) < len(bases):
        raise RepeatedRecord  # the second change would be stale
    reorg_recovery.check_whole([noid for noid, _version in bases])
    for section in {each.section for each in operations if each.needs_admin}:
        check_admin(signer, Section.objects.get(id=section).authority)
    gas_limit = Registry.objects.get().block_gas_limit
    planned: list[parts.Part] = []
    for section, run in groupby(operations, lambda operation: operation.section):
        check_writer(signer, section)
        changes = (change for operation in run for change in operation.changes)
        planned += parts.divide(section, changes, gas_limit)
    ends = accumulate(len(each.changes) for each in operations)
    private = {
        end - 1: each.private
        for end, each in zip(ends, operations, strict=True)
        if each.private is not None
    }
    notes = private_texts.as_notes(planned, private)
    if len(operations) > 1:
        summary = _("Register %s changes") % len(operations)
        return Plan(signer, Request.Kind.BATCH, summary, planned, notes)
    (only,) = operations
    kind = only.kind or Request.Kind[only.changes[-1].action.name]
    return Plan(signer, kind, only.summary, planned, notes)


def find(text: str) -> Record:
    """Returns the record that has the ARK in `text`, or raises NoSuchRecord."""
    try:
        spellings = ark.parse(text).spellings()
    except ark.InvalidArk as error:
        raise NoSuchRecord from error
    if not (found := Record.first_named(spellings)):
        raise NoSuchRecord
    return found[0]


def find_for_certain(text: str) -> Record:
    """Returns the record that has the ARK in `text`, or raises NoSuchRecord.

    Raises CannotTell instead if the portal's copy of the chain may only be behind.
    """
    try:
        return find(text)
    except NoSuchRecord:
        absence_check.confirm(text)
        raise


def reserve(section: Section, members: Mapping[str, Any], existing: str = "") -> Operation:
    """Plans a new record that has an ARK but is not public yet."""
    return create(section, documents.revise({}, members), existing, is_reserved=True)


def mint(section: Section, members: Mapping[str, Any], existing: str = "") -> Operation:
    """Plans a new public record. Given an `existing` ARK, it takes that instead of a new one."""
    return create(section, documents.revise({}, members), existing, is_reserved=False)


def create(section: Section, document: Document, existing: str, is_reserved: bool) -> Operation:
    """Plans a new reserved or public record, from a document cleaned by `documents.revise`."""
    if section.closed:
        raise SectionClosed
    if is_reserved:
        action = Action.REGISTER_RESERVED if existing else Action.RESERVE
        summary = _("Reserve an ARK in %s") % section.name
    else:
        action = Action.REGISTER if existing else Action.MINT
        summary = _("Register %s") % _quoted_title(document, _("a record"))
    noid = existing and free_old_noid(section, existing)
    if noid:
        check_links(noid, document.get("external_links", []))
    # Every linked block is sent, even if stored already, so that minting the document again makes
    # the very same request.
    split = document_blocks.split(document)
    changes = [*_store_blocks(split.linked.values()), Change(action, noid, body=split.root)]
    return Operation(section.id, summary, changes)


def reserve_privately(section: Section, document: Document, existing: str = "") -> Operation:
    """Plans to put only a new record's name on the chain, and keep its cleaned document here."""
    document_blocks.split(document)  # refuses now what could not be published later
    operation = create(section, {}, existing, is_reserved=True)
    if existing:
        check_links(operation.changes[-1].noid, document.get("external_links", []))
    return replace(operation, private=document or None)


def check_links(noid: str, links: list[str], known: Container[str] = ()) -> None:
    """Refuses a link that would lead a record's ARK to itself, unless it is `known` already."""
    for place, link in enumerate(links):
        if link in known or not (named := self_links.resolved_by(link)):
            continue
        # A longer name, such as a chapter's, may be another record's.
        readings = named.readings() + named.readings_with_endings()
        longer = list(takewhile(lambda each: each.noid != noid, readings))
        if len(longer) < len(readings) and not Record.first_named(longer):
            message = _("This is the ARK's own address, so it would lead nowhere. Give the work's.")
            raise InvalidDocument(Misfit(message, "external_links", place))


def free_old_noid(section: Section, text: str) -> str:
    """Returns the noid of an ARK that was issued elsewhere, if the section may register it.

    Refuses an ARK that is malformed, outside the section's granted ranges, or already taken.
    """
    try:
        noid = ark.parse(text).noid
    except ark.InvalidArk as error:
        raise OutsideNamespace(_("Enter an ARK, such as ark:/13030/c8xk42."), "ark") from error
    if len(noid) > ark.MAX_NOID_LENGTH or noid.endswith("/"):
        raise OutsideNamespace(_("An ARK has a name, and 255 characters at most."), "ark")
    namespace = Namespace.holding(noid)
    if not namespace or namespace.section_id != section.id:
        raise OutsideNamespace(field="ark")
    if Record.objects.filter(noid=noid).exists():
        raise NameTaken(field="ark")
    return noid


def edit(
    record: Record,
    from_version: int,
    members: Mapping[str, Any],
    publish: bool = True,
    private: bool = False,
) -> Operation:
    """Plans a new version of a record, with the given fields replaced.

    This also publishes a reserved record, unless `publish` is false. Its text then stays off the
    chain if `private` is true, or if it was private before.
    """
    _check_editable(record, from_version)
    if private and (publish or record.status != Status.RESERVED):
        raise WrongStatus(_("Only a record that stays reserved can have private text."), "private")
    record = private_texts.revealed(record)
    document = documents.revise(record.document, members)
    known = record.document.get("external_links", [])
    check_links(record.noid, document.get("external_links", []), known)
    if publish and record.status == Status.RESERVED:
        action = Action.PUBLISH
        summary = _("Register %s")
    elif document != record.document or not record.readable:
        action = Action.EDIT
        summary = _("Edit %s")
    else:
        raise NothingToChange
    changes = new_version(action, record, document)
    if action == Action.EDIT and (private or record.has_private_text):
        empty = new_version(action, record, {})
        return Operation(record.section_id, summary % record.ark, empty, private=document)
    return Operation(record.section_id, summary % _quoted_title(document, record.ark), changes)


def revert(record: Record, from_version: int, number: int, document: Document) -> Operation:
    """Plans a new version of a record whose document is exactly that of an earlier version."""
    _check_editable(record, from_version)
    if document == record.document and record.readable:
        raise NothingToChange
    words = {"number": number, "name": _quoted_title(document, record.ark)}
    summary = _("Bring back version %(number)s of %(name)s") % words
    return Operation(record.section_id, summary, new_version(Action.EDIT, record, document))


def withdraw(
    record: Record, from_version: int, reason: str, successor: str = "", hide: bool = False
) -> Operation:
    """Plans a record's withdrawal, or a change to the notice of one that is withdrawn already.

    The notice gives the reason, and may name a successor or ask portals to hide the metadata.
    """
    _check_state(record, from_version, Status.PUBLIC, Status.WITHDRAWN)
    notice = documents.revise({}, {"reason": reason, "successor": successor}, documents.NOTICE)
    checked_reason(reason)
    if "successor" in notice:
        notice["successor"] = _checked_successor(record, notice["successor"])
    if hide:
        notice["hide"] = True
    if notice == record.notice:
        raise NothingToChange
    # The summary goes on the chain too, so it must not repeat a title that is to be hidden.
    name = record.ark if hide else _quoted_title(record.document, record.ark)
    change = Change(Action.WITHDRAW, record.noid, record.version, dagjson.encode(notice))
    return Operation(record.section_id, _("Withdraw %s") % name, [change])


def checked_reason(typed: str) -> str:
    """Returns a withdrawal's public reason, tidied. Refuses one that is missing or too long."""
    reason: str = documents.revise({}, {"reason": typed}, documents.NOTICE).get("reason", "")
    if not 0 < len(reason) <= MAX_REASON_LENGTH:
        message = _("Say why it is withdrawn, in %s characters or fewer.") % MAX_REASON_LENGTH
        raise InvalidDocument(Misfit(message, "reason"))
    return reason


def merge(record: Record, from_version: int, into: str) -> Operation:
    """Plans to merge a record into another public one, to which its ARK will then forward.

    The section that keeps the other record need not agree. `restore` undoes a merge.
    """
    _check_state(record, from_version, Status.PUBLIC)
    try:
        survivor = find(into)
    except NoSuchRecord as refusal:
        raise NoSuchRecord(field="into") from refusal
    if survivor == record:
        raise WrongStatus(_("A record cannot be merged into itself."), "into")
    if not survivor.is_public:
        message = _("That record is %s. Choose a public one.")
        raise WrongStatus(message % survivor.get_status_display().lower(), "into")
    words = {"name": _quoted_title(record.document, record.ark), "ark": survivor.ark}
    change = Change(
        Action.MERGE, record.noid, record.version, target=int.from_bytes(survivor.pid_hash)
    )
    return Operation(record.section_id, _("Merge into %(ark)s: %(name)s") % words, [change])


def restore(record: Record, from_version: int) -> Operation:
    """Plans to make a withdrawn or merged record public again."""
    _check_state(record, from_version, Status.WITHDRAWN, Status.MERGED)
    summary = _("Restore %s") % _quoted_title(record.document, record.ark)
    return Operation(
        record.section_id, summary, [Change(Action.RESTORE, record.noid, record.version)]
    )


def retire(record: Record, from_version: int) -> Operation:
    """Plans to give up a reserved ARK. Its name is never used again."""
    _check_state(record, from_version, Status.RESERVED)
    change = Change(Action.RETIRE, record.noid, record.version)
    return Operation(record.section_id, _("Retire %s") % record.ark, [change])


def check_version(record: Record, from_version: int) -> None:
    """Raises StaleVersion unless `from_version` is the record's latest version."""
    if record.version != from_version:
        raise StaleVersion(field="version")


def _checked_successor(record: Record, text: str) -> str:
    """Returns the ARK to store as the successor of a record that is being withdrawn.

    Refuses the record's own ARK, and an unregistered ARK under the record's NAAN.
    """
    try:
        successor = find(text)
    except NoSuchRecord as refusal:
        if ark.parse(text).naan != ark.parse(record.ark).naan:
            return text  # another issuer's, which we cannot check
        raise InvalidDocument(Misfit(str(refusal), "successor")) from refusal
    if successor == record:
        raise InvalidDocument(Misfit(_("A record cannot replace itself."), "successor"))
    return successor.ark


def _check_editable(record: Record, from_version: int) -> None:
    _check_state(record, from_version, *EDITABLE)
    if record.is_hidden:
        raise WrongStatus(_("A hidden record cannot be edited. Change its withdrawal first."))
    if record.is_suppressed:
        message = _("This portal's operator has blocked this record, so it cannot be edited here.")
        raise WrongStatus(message)


def _check_state(record: Record, from_version: int, *allowed: Status) -> None:
    """Refuses a change unless the record is still at `from_version` and has an allowed status."""
    check_version(record, from_version)
    if record.status not in allowed:
        status = record.get_status_display().lower()
        raise WrongStatus(_("This cannot be done to a record that is %s.") % status)


def new_version(action: Action, record: Record, document: Document) -> list[Change]:
    """Returns the changes that give a record a new document, storing any missing blocks first."""
    split = document_blocks.split(document)
    stored = set(LinkedBlock.objects.filter(digest__in=split.linked).values_list("pk", flat=True))
    new_blocks = (data for digest, data in split.linked.items() if digest not in stored)
    return [*_store_blocks(new_blocks), Change(action, record.noid, record.version, split.root)]


def _store_blocks(linked: Iterable[bytes]) -> list[Change]:
    """Returns one change for each linked block, which stores that block on the chain."""
    return [Change(Action.STORE_BLOCK, body=data) for data in linked]


def _quoted_title(document: Document, otherwise: str) -> str:
    """Returns the document's title in quotation marks, or `otherwise` if it has no title."""
    return _("“%s”") % document["title"] if "title" in document else otherwise

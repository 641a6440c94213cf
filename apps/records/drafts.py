"""Opens a draft of a new or existing record, saves it as it is typed, and submits it."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts.models import Account
from apps.identifiers import ark
from apps.identifiers.pids import Pid
from apps.ledger import outbox
from apps.ledger.models import Request
from apps.ledger.refusals import Refusal, StaleVersion
from apps.records import actions, differences, documents, handovers, own_pids, private_texts
from apps.records.deposit_form import boxes, edited_fields, older_boxes
from apps.records.deposit_form.edited_fields import EditedFields
from apps.records.documents import Document
from apps.records.models import Draft, Record, Status
from apps.records.validators import Misfit

# How long an empty or submitted draft's address keeps working.
AFTERLIFE = timedelta(days=30)
# These say where the original is or what it holds, so a copy that had them would lead to it.
NOT_COPIED = ("external_links", "files", "payload", "schema", "mime_type")


class ReservationUnderWay(Refusal):
    """Refuses to submit a draft while its ARK is still being reserved."""

    def __str__(self) -> str:
        return _("Your ARK is still being reserved. Your draft is saved: submit it once it shows.")


class ChangedElsewhere(Refusal):
    """Refuses to submit a draft that holds edits from another tab, which the form did not show."""

    def __str__(self) -> str:
        return _("You also changed this draft in another tab. Check the form, then submit.")


@dataclass(frozen=True)
class Conflict:
    """What changed in a record after the version that a draft was based on."""

    record: Record
    rows: list[tuple[str, differences.Difference]]


def open_on(record: Record, account: Account) -> Draft:
    """Returns the account's unsubmitted draft of a record, creating one if there is none."""
    of_record = Draft.objects.unsubmitted().filter(noid=record.noid)
    draft = of_record.held_by(account).order_by("-updated").first()
    # The text for a reserved ARK may be in a draft that someone has left or handed over.
    waiting = of_record.filter(handover__in=Draft.WAITING, section=record.section_id)
    if not draft and record.status == Status.RESERVED and (found := waiting.first()):
        with suppress(Refusal):
            draft = handovers.take(found.id, account)
    return draft or Draft.objects.create(account=account, section=record.section, noid=record.noid)


def record_of(draft: Draft) -> Record | None:
    """Returns a draft's record, with any private text if the draft's curator still keeps it."""
    record = draft.record()
    is_reserved = record and record.status == Status.RESERVED
    if record and is_reserved and record.section.is_served_by(draft.account.address):
        return private_texts.revealed(record)
    return record


def start_from(record: Record, account: Account) -> Draft:
    """Starts a draft of a new record with a copy of another's description.

    Of its identifiers, only those of the journal or book that it appeared in are copied.
    """
    copied = documents.understood(record.document)
    own = own_pids.identifying(copied)
    shared = ("ISSN", "ISBN") if "title" in copied.get("container", {}) else ()
    copied["external_pids"] = [
        pid
        for pid in copied.get("external_pids", [])
        if pid["schema"] in shared and Pid(pid["schema"], pid["value"]) not in own
    ]
    texts = boxes.of({name: value for name, value in copied.items() if name not in NOT_COPIED})
    edits = boxes.changed({}, older_boxes.left_out_of(texts))
    return Draft.objects.create(account=account, section=record.section, edits=edits)


@transaction.atomic
def save(draft: Draft, posted: Mapping[str, Any]) -> None:
    """Saves the fields typed in a posted form into the draft, and dismisses its outdated requests.

    Another tab may be on this draft, so the form says which version it showed and which fields were
    typed in.
    """
    holder = draft.account
    draft.refresh_from_db(from_queryset=Draft.objects.select_for_update())
    if draft.account != holder or draft.handover in Draft.WAITING:
        raise PermissionDenied(str(handovers.HandedOver()))
    if posted.get("version") in (*draft.shown, "0"):
        draft.base_version = int(posted["version"])
    touched = posted["touched"].split() if "touched" in posted else posted
    typed = {name: posted[name] for name in touched if name in posted}
    earlier = draft.edits
    if older_boxes.are_replaced_in(posted):
        draft.edits = older_boxes.upgraded(draft.base, draft.edits)
    draft.edits = boxes.with_typed(draft.base, draft.edits, typed)
    if draft.edits != earlier:
        # Signing one of these now would register the old text.
        Request.objects.filter(
            signer=draft.account.address,
            nonce=draft.nonce,
            state__in=[Request.State.UNSIGNED, Request.State.FAILED],
        ).exclude(kind=Request.Kind.RESERVE).update(dismissed=True)
    draft.save()


def is_shown_by(draft: Draft, posted: Mapping[str, Any]) -> bool:
    """Tells whether the posted form's text agrees with what the draft has saved."""
    as_posted = boxes.with_typed(draft.base, draft.edits, dict(posted.items()))
    return as_posted == draft.edits or (
        boxes.meaning(draft.base, as_posted) == boxes.meaning(draft.base, draft.edits)
    )


def form_values(draft: Draft, record: Record | None) -> dict[str, Any]:
    """Returns the deposit form's values: the latest version with the curator's edits on top.

    It also stores that version's document in the draft, to compare later edits with.
    """
    if not record:
        return boxes.shown({}, draft.edits) | {"version": 0}
    if str(record.version) not in draft.shown:
        draft.shown[str(record.version)] = record.document
        draft.save(update_fields=["shown"])
    return boxes.shown(record.document, draft.edits) | {"version": record.version}


def conflict(draft: Draft, record: Record | None) -> Conflict | None:
    """Returns what changed in the record since the draft's edits began, or None if no conflict."""
    # A draft made from nothing becomes version 1 by its own reservation.
    if not record or not draft.edits or record.version <= max(draft.base_version, 1):
        return None
    changes = differences.between(draft.base, record.document)
    return Conflict(record, [(change.label, change) for change in changes])


def document_so_far(draft: Draft) -> Document:
    """Returns the document that a draft would make now, without the edits that are invalid."""
    return edited_fields.of(draft.base, draft.edits).so_far()


def prepare_reservation(draft: Draft) -> Request:
    """Returns the request to sign that reserves an ARK for a draft."""
    return _prepare(draft, actions.reserve(draft.section, {}))


def operation(draft: Draft, record: Record | None) -> actions.Operation:
    """Plans the change that submitting a draft makes: an edit of its record, or a new record.

    Raises StaleVersion if the record has changed meanwhile, and InvalidDocument for invalid text.
    """
    return planned(draft, record)[0]


def planned(draft: Draft, record: Record | None) -> tuple[actions.Operation, Document]:
    """Returns what `operation` does, and the document that the record will then have."""
    if conflict(draft, record):
        raise StaleVersion
    edited = _edited_fields(draft, record.document if record else {})
    document = edited.checked()
    if record:
        return actions.edit(record, record.version, edited.fields), document
    existing = draft.old_noid and ark.label(draft.old_noid)
    return actions.create(draft.section, document, existing, is_reserved=False), document


def _edited_fields(draft: Draft, document: Document) -> EditedFields:
    """Returns the fields that a draft replaces, with the institution's schema for a new payload."""
    edited = edited_fields.of(document, boxes.changed(document, draft.edits))
    edits = draft.edits
    if not document and not edits.get("title", "").strip() and not edits.get("url", "").strip():
        edited.misfits.insert(0, Misfit(_("Enter a title or a URL."), "title"))
    if edits.get("payload") and not edits.get("schema", document.get("schema")):
        edited.fields["schema"] = draft.section.authority.default_schema
    return edited


def prepare_submission(draft: Draft, submitted: actions.Operation) -> Request:
    """Returns the request to sign that submits a draft. Refuses while its ARK is being reserved."""
    signed = draft.signed_request()
    if signed and signed.state != Request.State.FAILED:
        raise ReservationUnderWay
    if outbox.is_partly_applied(draft.account.address, draft.nonce):
        # Some linked blocks landed without their record, and that used the nonce up.
        outbox.dismiss_failed(draft.account.address, draft.nonce)
        draft.nonce = outbox.new_nonce()
        draft.save(update_fields=["nonce"])
    return _prepare(draft, submitted)


def submission(draft: Draft) -> Request | None:
    """Returns the signed request that submitted a draft, or None if there is none or it failed."""
    signed = draft.signed_request()
    is_live = (
        signed and signed.kind != Request.Kind.RESERVE and signed.state != Request.State.FAILED
    )
    return signed if is_live else None


def forget_finished() -> None:
    """Deletes the empty or submitted drafts that have not been touched for AFTERLIFE."""
    in_use = Draft.objects.unsubmitted().exclude(edits={})
    registering = Request.objects.filter(state=Request.State.REGISTERING).values("nonce")
    old = Draft.objects.filter(updated__lt=timezone.now() - AFTERLIFE)
    old.exclude(id__in=in_use).exclude(nonce__in=registering).delete()


def _prepare(draft: Draft, change: actions.Operation) -> Request:
    """Turns an operation into a request to sign, under the draft's own nonce."""
    plan = actions.plan(draft.account.address, change)
    return outbox.prepare(plan, draft.nonce, origin=draft.get_absolute_url())

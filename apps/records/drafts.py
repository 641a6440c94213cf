"""Opens a draft of a new or existing record, saves it as it is typed, and submits it."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts.models import Account
from apps.identifiers import ark
from apps.ledger import outbox
from apps.ledger.models import Request
from apps.ledger.refusals import Refusal, StaleVersion
from apps.records import actions, differences, documents, form_conversion
from apps.records.documents import Document, InvalidDocument
from apps.records.models import Draft, Record
from apps.records.validators import Misfit

# How long an empty or submitted draft's address keeps working.
AFTERLIFE = timedelta(days=30)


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
    draft = Draft.objects.unsubmitted().filter(account=account, noid=record.noid).first()
    return draft or Draft.objects.create(account=account, section=record.section, noid=record.noid)


@transaction.atomic
def save(draft: Draft, posted: Mapping[str, Any]) -> None:
    """Saves the fields typed in a posted form into the draft, and dismisses its outdated requests.

    Another tab may be on this draft, so the form says which version it showed and which fields were
    typed in.
    """
    draft.refresh_from_db(from_queryset=Draft.objects.select_for_update())
    if posted.get("version") in (*draft.shown, "0"):
        draft.base_version = int(posted["version"])
    touched = posted["touched"].split() if "touched" in posted else posted
    typed = {name: posted[name] for name in touched if name in posted}
    earlier = draft.edits
    draft.edits = form_conversion.changed(draft.base, draft.edits | typed)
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
    return bool(
        form_conversion.changed(draft.base, draft.edits | dict(posted.items())) == draft.edits
    )


def form_values(draft: Draft, record: Record | None) -> dict[str, Any]:
    """Returns the deposit form's values: the latest version with the curator's edits on top.

    It also stores that version's document in the draft, to compare later edits with.
    """
    if not record:
        return {**form_conversion.of({}), **draft.edits, "version": 0}
    if str(record.version) not in draft.shown:
        draft.shown[str(record.version)] = record.document
        draft.save(update_fields=["shown"])
    return {**form_conversion.of(record.document), **draft.edits, "version": record.version}


def conflict(draft: Draft, record: Record | None) -> Conflict | None:
    """Returns what changed in the record since the draft's edits began, or None if no conflict."""
    # A draft made from nothing becomes version 1 by its own reservation.
    if not record or not draft.edits or record.version <= max(draft.base_version, 1):
        return None
    changes = differences.between(draft.base, record.document)
    return Conflict(record, [(change.label, change) for change in changes])


def document_so_far(draft: Draft) -> Document:
    """Returns the document that a draft would make now, without the edits that are invalid."""
    try:
        fields = form_conversion.to_fields(draft.base, draft.edits)
    except Misfit:
        edits = {
            name: text for name, text in draft.edits.items() if name not in ("files", "relations")
        }
        fields = form_conversion.to_fields(draft.base, edits)
    untouched = {name: value for name, value in draft.base.items() if name not in fields}
    return untouched | documents.salvage(fields)


def prepare_reservation(draft: Draft) -> Request:
    """Returns the request to sign that reserves an ARK for a draft."""
    return _prepare(draft, actions.reserve(draft.section, {}))


def operation(draft: Draft, record: Record | None) -> actions.Operation:
    """Plans the change that submitting a draft makes: an edit of its record, or a new record.

    Raises StaleVersion if the record has changed meanwhile, and InvalidDocument for invalid text.
    """
    if conflict(draft, record):
        raise StaleVersion
    document = record.document if record else {}
    try:
        fields = form_conversion.to_fields(document, draft.edits)
    except Misfit as misfit:
        raise InvalidDocument(misfit) from misfit
    typed = form_conversion.of(document) | draft.edits
    if not document and not typed["title"].strip() and not typed["url"].strip():
        raise InvalidDocument(Misfit(_("Enter a title or a URL."), "title"))
    if "payload" in fields and typed["payload"] and not typed["schema"]:
        fields["schema"] = draft.section.authority.default_schema
    if record:
        return actions.edit(record, record.version, fields)
    return actions.mint(draft.section, fields, draft.old_noid and ark.label(draft.old_noid))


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


def forget_finished() -> None:
    """Deletes the empty or submitted drafts that have not been touched for AFTERLIFE."""
    in_use = Draft.objects.unsubmitted().exclude(edits={})
    registering = Request.objects.filter(state=Request.State.REGISTERING).values("nonce")
    old = Draft.objects.filter(updated__lt=timezone.now() - AFTERLIFE)
    old.exclude(id__in=in_use).exclude(nonce__in=registering).delete()


def _prepare(draft: Draft, planned: actions.Operation) -> Request:
    """Turns an operation into a request to sign, under the draft's own nonce."""
    plan = actions.plan(draft.account.address, planned)
    return outbox.prepare(plan, draft.nonce, origin=draft.get_absolute_url())

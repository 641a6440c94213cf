"""Serves the preview that the deposit form's Submit leads to, and its Publish button."""

from hashlib import sha256
from typing import Any
from uuid import UUID

from django.http import HttpResponse
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods, require_POST

from apps.accounts.access import SignedInRequest, signed_in
from apps.datasets import overwritten_files
from apps.identifiers import dagjson
from apps.ledger.refusals import Refusal
from apps.preview import doubts, unpublished
from apps.records import actions, differences, drafts, privacy
from apps.records.deposit_form import boxes
from apps.records.documents import Document, InvalidDocument
from apps.records.models import Draft, Record
from apps.records.views import deposit_page
from apps.records.views.access import own_draft
from apps.signing.replies import ask_to_sign, go_to, page_or_fragment


@require_http_methods(["GET", "HEAD", "POST"])
@never_cache
@signed_in
def preview(request: SignedInRequest, draft_id: UUID) -> HttpResponse:
    """Shows what a draft will publish. On a POST it saves the form, and redirects to that page.

    It signs nothing. A draft that cannot be published is shown in its form, with the reason.
    """
    draft = own_draft(request, draft_id)

    def go_to_preview(operation: actions.Operation) -> HttpResponse:
        actions.plan(request.user.address, operation)  # refuses a curator who has lost their role
        return go_to(request, reverse("draft-preview", args=[draft.id]))

    if request.method == "POST":
        return deposit_page.submit(request, draft, go_to_preview)
    if submission := drafts.submission(draft):
        return go_to(request, submission.get_absolute_url())
    record = drafts.record_of(draft)
    try:
        _operation, document = drafts.planned(draft, record)
    except (Refusal, InvalidDocument):
        return go_to(request, draft.get_absolute_url())
    return _render(request, draft, record, document)


@require_POST
@signed_in
def publish(request: SignedInRequest, draft_id: UUID) -> HttpResponse:
    """Asks the curator to sign a draft, if it still makes the very document that they previewed."""
    draft = own_draft(request, draft_id)
    if submission := drafts.submission(draft):
        return go_to(request, submission.get_absolute_url())
    record = drafts.record_of(draft)
    try:
        operation, document = drafts.planned(draft, record)
    except (Refusal, InvalidDocument):
        return go_to(request, draft.get_absolute_url())
    if request.POST.get("previewed") != _fingerprint(document):
        problem = _("The draft changed after this preview was made. Check it again, then publish.")
    elif privacy.unconfirmed(boxes.texts_in(draft.edits), request.POST):
        problem = _("Take the personal data out, or tick the box to confirm that it may be public.")
    else:
        try:
            return ask_to_sign(drafts.prepare_submission(draft, operation))
        except Refusal as refusal:
            problem = str(refusal)
    return _render(request, draft, record, document, problem=problem)


def _render(
    request: SignedInRequest, draft: Draft, record: Record | None, document: Document, **more: Any
) -> HttpResponse:
    """Renders the preview of a draft's document, with its warnings and an edit's changes."""
    if record:
        future = unpublished.next_version(record, document)
    else:
        future = unpublished.new_record(draft.section, document, draft.old_noid)
    current = record if record and not record.was_never_public else None
    before = current.document if current else {}
    changes = differences.between(before, document) if current else []
    page = unpublished.page_context(future)
    strangers = doubts.about_linked_people([*page["creators"], *page["contributors"]])
    unlisted = doubts.about_the_licence(draft.edits.get("license", ""))
    overwriting = overwritten_files.warning(current, document) if current else ""
    lost = [doubts.Doubt("files", overwriting)] if overwriting else []
    context = page | {
        "draft": draft,
        "current": current,
        "has_ark": bool(record or draft.old_noid),
        "changes": [(change.label, change) for change in changes],
        "doubts": doubts.about(document, before) + strangers + unlisted + lost,
        "personal": privacy.findings(boxes.texts_in(draft.edits)),
        "fingerprint": _fingerprint(document),
    }
    return page_or_fragment(request, "preview/preview.html", context | more)


def _fingerprint(document: Document) -> str:
    return sha256(dagjson.encode(document)).hexdigest()

"""The pages that hand a draft to colleagues to check, take one, and hand it back."""

from uuid import UUID

from django import forms
from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST

from apps.accounts.access import SignedInRequest, signed_in
from apps.ledger.refusals import Refusal
from apps.records import drafts, handovers
from apps.records.models import Draft
from apps.records.views.access import own_draft
from apps.signing.form_pages import FormPage
from apps.signing.forms import ParagraphsField, PlainForm
from apps.signing.replies import go_to


class NoteForm(PlainForm):
    note = ParagraphsField(
        max_length=handovers.MAX_NOTE,
        label=gettext_lazy("Note (optional)"),
        help_text=gettext_lazy("Only your section sees it. It is never published."),
        widget=forms.Textarea({"rows": 4}),
    )


@require_POST
@signed_in
def save_and_pass(request: SignedInRequest, draft_id: UUID) -> HttpResponse:
    """Saves the deposit form, and leads to the page that hands its draft on or back."""
    draft = own_draft(request, draft_id)
    if not drafts.submission(draft):
        drafts.save(draft, request.POST)
    step = "draft-hand-back" if draft.handover == Draft.Handover.TAKEN else "draft-hand-over"
    return go_to(request, reverse(step, args=[draft.id]))


@signed_in
def hand_over(request: SignedInRequest, draft_id: UUID) -> HttpResponse:
    draft = own_draft(request, draft_id)
    effect = _(
        "It waits on the desks of all who work in this section. One of them can publish it, or "
        "hand it back. Until then you can take it back."
    )
    page = _page(draft, _("Ask a colleague to check it"), effect, _("Hand it over"))

    def offer(wallet: str, note: str) -> str:
        handovers.offer(draft.id, request.user, note)
        return reverse("desk", args=[draft.section.shoulder])

    return page.respond(request, offer)


@signed_in
def hand_back(request: SignedInRequest, draft_id: UUID) -> HttpResponse:
    draft = own_draft(request, draft_id)
    effect = _("It returns to the person who wrote it, with any changes that you made.")
    page = _page(draft, _("Hand it back"), effect, _("Hand it back"))

    def give_back(wallet: str, note: str) -> str:
        handovers.hand_back(draft.id, request.user, note)
        return reverse("desk")

    return page.respond(request, give_back)


@require_POST
@signed_in
def take(request: SignedInRequest, draft_id: UUID) -> HttpResponse:
    """Makes the user a draft's holder, and opens its form."""
    try:
        return redirect(handovers.take(draft_id, request.user))
    except Refusal as refusal:
        raise PermissionDenied(str(refusal)) from refusal


def _page(draft: Draft, heading: str, effect: str, button: str) -> FormPage:
    title = draft.title[:200] or _("Untitled")
    back = draft.get_absolute_url()
    return FormPage(title, heading, effect, button, back, NoteForm, template="forms/unsigned.html")

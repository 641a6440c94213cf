"""The views of the deposit form, which creates and edits records. It always works on a draft."""

from uuid import UUID

from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_POST, require_safe
from django_htmx.http import trigger_client_event

from apps.accounts.access import SignedInRequest, signed_in
from apps.identifiers.ark import label
from apps.ledger.models import Request
from apps.ledger.refusals import Refusal
from apps.records import actions, drafts, privacy
from apps.records.deposit_form import boxes, readings
from apps.records.forms import ExistingArkForm
from apps.records.models import Draft, Record
from apps.records.views import deposit_page
from apps.records.views.access import own_draft, own_record, own_section
from apps.signing.form_pages import FormPage, require
from apps.signing.replies import ask_to_sign
from apps.web.json_replies import refuse


@require_safe
@signed_in
def new(request: SignedInRequest, shoulder: str) -> HttpResponse:
    """Starts an empty draft in a section, and redirects to its form."""
    section = own_section(request, shoulder)
    return redirect(Draft.objects.create(account=request.user, section=section))


@signed_in
def existing(request: SignedInRequest, shoulder: str) -> HttpResponse:
    """Asks for an ARK that was issued elsewhere, and starts a draft that will register it."""
    section = own_section(request, shoulder)

    def open_draft(wallet: str, ark: str) -> str:
        noid = actions.free_old_noid(section, ark)
        draft = Draft.objects.create(account=request.user, section=section, old_noid=noid)
        return draft.get_absolute_url()

    ranges = ", ".join(f"{label(each.start)}…" for each in section.namespaces.all())
    page = FormPage(
        section.name,
        _("Register an existing ARK"),
        _("This section may register the ARKs in %s") % ranges
        if ranges
        else _("Ask the consortium's governors to grant this section the range of its old ARKs."),
        _("Continue"),
        reverse("desk", args=[shoulder]),
        ExistingArkForm,
    )
    return page.respond(request, open_draft)


@require_safe
@signed_in
def edit(request: SignedInRequest) -> HttpResponse:
    """Redirects to the curator's draft of a record, starting one if there is none."""
    record = own_record(request)
    return redirect(drafts.open_on(record, request.user))


@require_safe
@signed_in
def copy(request: SignedInRequest) -> HttpResponse:
    """Starts a draft of a new record from another's description, and redirects to its form."""
    record = own_record(request)
    if record.is_withheld:
        raise Http404
    return redirect(f"{drafts.start_from(record, request.user).get_absolute_url()}?copied")


@require_http_methods(["GET", "HEAD", "POST"])
@signed_in
def form(request: SignedInRequest, draft_id: UUID) -> HttpResponse:
    """Shows a draft's deposit form. On a POST, it saves the draft and asks for a signature.

    The page itself posts to the preview instead. Posting here is for programs.
    """
    draft = own_draft(request, draft_id)

    def ask_for_signature(operation: actions.Operation) -> HttpResponse:
        if personal := privacy.unconfirmed(boxes.texts_in(draft.edits), request.POST):
            return deposit_page.render_form(
                request, draft, drafts.record_of(draft), personal=personal
            )
        return ask_to_sign(drafts.prepare_submission(draft, operation))

    if request.method == "POST":
        return deposit_page.submit(request, draft, ask_for_signature)
    if submission := drafts.submission(draft):
        return deposit_page.already_submitted(request, draft, submission)
    return deposit_page.render_form(request, draft, drafts.record_of(draft))


@require_POST
@signed_in
def save(request: SignedInRequest, draft_id: UUID) -> HttpResponse:
    """Saves a draft as it is typed, and replies with how its boxes were understood."""
    draft = own_draft(request, draft_id)
    if submission := drafts.submission(draft):
        return deposit_page.already_submitted(request, draft, submission)
    drafts.save(draft, request.POST)
    context = {
        "recognised": readings.identifiers(request.POST.get("external_pids", "")),
        "readings": readings.of(request.POST, draft.base),
    }
    return trigger_client_event(render(request, "records/_saved.html", context), "saved")


@require_http_methods(["GET", "POST"])
@signed_in
def reservation(request: SignedInRequest, draft_id: UUID) -> HttpResponse:
    """Shows a draft's "Get dARK" panel, or on a POST asks for a signature to reserve an ARK."""
    draft = own_draft(request, draft_id)
    context = deposit_page.reservation_context(draft)
    signed = context["signed"]
    has_ark = draft.noid or draft.old_noid or (signed and signed.state != Request.State.FAILED)
    if request.method == "GET" or has_ark:
        return render(request, "records/_reservation.html", context)
    try:
        return ask_to_sign(drafts.prepare_reservation(draft), stay=True)
    except Refusal as refusal:
        return refuse(refusal)


@require_POST
@signed_in
def discard(request: SignedInRequest, draft_id: UUID) -> HttpResponse:
    """Deletes a draft, and redirects to the record chosen instead of it, or else to the desk."""
    draft = own_draft(request, draft_id)
    require(draft.handover != Draft.Handover.TAKEN, _("This is a colleague's draft. Hand it back."))
    instead = Record.objects.filter(noid=request.POST.get("instead", "").replace("\0", "")).first()
    draft.delete()
    return redirect(instead or "desk")

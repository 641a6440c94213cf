"""The views of the deposit form, which creates and edits records. It always works on a draft."""

from typing import Any
from uuid import UUID

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_POST, require_safe
from django_htmx.http import trigger_client_event

from apps.accounts.access import SignedInRequest, signed_in
from apps.identifiers.ark import label
from apps.ledger.models import Registry, Request
from apps.ledger.refusals import Refusal, StaleVersion
from apps.people import names
from apps.records import actions, drafts, form_conversion, privacy, value_checks
from apps.records.documents import InvalidDocument
from apps.records.forms import DepositForm, ExistingArkForm
from apps.records.models import Draft, Record
from apps.records.validators import Misfit
from apps.records.views.access import own_draft, own_record, own_section
from apps.signing.form_pages import FormPage
from apps.signing.replies import ask_to_sign, go_to, page_or_fragment
from apps.web.json_replies import refuse

MAX_PIDS_SHOWN = 20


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


@require_http_methods(["GET", "HEAD", "POST"])
@signed_in
def form(request: SignedInRequest, draft_id: UUID) -> HttpResponse:
    """Shows a draft's deposit form, or submits the draft on a POST."""
    draft = own_draft(request, draft_id)
    if submission := _submission(draft):
        return _already_submitted(request, draft, submission)
    record = draft.record()
    if request.method == "POST":
        return _submit(request, draft, record)
    return _render(request, draft, record, DepositForm(drafts.form_values(draft, record)))


@require_POST
@signed_in
def save(request: SignedInRequest, draft_id: UUID) -> HttpResponse:
    """Saves a draft as it is typed, and replies with how its external identifiers were read."""
    draft = own_draft(request, draft_id)
    if submission := _submission(draft):
        return _already_submitted(request, draft, submission)
    drafts.save(draft, request.POST)
    context = {"recognised": _recognise(request.POST.get("external_pids", ""))}
    return trigger_client_event(render(request, "records/_saved.html", context), "saved")


@require_http_methods(["GET", "POST"])
@signed_in
def reservation(request: SignedInRequest, draft_id: UUID) -> HttpResponse:
    """Shows a draft's "Get dARK" panel, or on a POST asks for a signature to reserve an ARK."""
    draft = own_draft(request, draft_id)
    context = _reservation_context(draft)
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
    instead = Record.objects.filter(noid=request.POST.get("instead", "").replace("\0", "")).first()
    draft.delete()
    return redirect(instead or "desk")


def _submit(request: SignedInRequest, draft: Draft, record: Record | None) -> HttpResponse:
    """Saves a draft and asks the curator to sign it, or shows the form with what stops that."""
    drafts.save(draft, request.POST)
    deposit = DepositForm(drafts.form_values(draft, record))
    try:
        if not drafts.is_shown_by(draft, request.POST):
            raise drafts.ChangedElsewhere
        operation = drafts.operation(draft, record)
        if personal := privacy.unconfirmed(draft.edits.values(), request.POST):
            return _render(request, draft, record, deposit, personal=personal)
        return ask_to_sign(drafts.prepare_submission(draft, operation))
    except StaleVersion:
        pass  # the page shows the conflict
    except InvalidDocument as invalid:
        deposit.explain(invalid)
    except Refusal as refusal:
        deposit.add_error(None, str(refusal))
    return _render(request, draft, record, deposit)


def _already_submitted(request: SignedInRequest, draft: Draft, submission: Request) -> HttpResponse:
    """Sends the browser to a submitted draft's request, or refuses if it posted different text."""
    if not drafts.is_shown_by(draft, request.POST):
        message = _("This draft was submitted in another tab. Copy your text, and edit the record.")
        return refuse(message, status=409)
    return go_to(request, submission.get_absolute_url())


def _render(
    request: SignedInRequest, draft: Draft, record: Record | None, deposit: DepositForm, **more: Any
) -> HttpResponse:
    """Renders the deposit form's page, with any conflict and the identifiers that it recognises."""
    context = _reservation_context(draft) | {
        "record": record,
        "form": deposit,
        "names": names.known_to(request.user),
        "conflict": drafts.conflict(draft, record),
        "recognised": [] if deposit.errors else _recognise(deposit.data["external_pids"]),
    }
    return page_or_fragment(request, "records/deposit.html", context | more)


def _reservation_context(draft: Draft) -> dict[str, Any]:
    return {"draft": draft, "signed": draft.signed_request(), "registry": Registry.objects.get()}


def _submission(draft: Draft) -> Request | None:
    """Returns the signed request that submitted a draft, or None if there is none or it failed."""
    signed = draft.signed_request()
    is_live = (
        signed and signed.kind != Request.Kind.RESERVE and signed.state != Request.State.FAILED
    )
    return signed if is_live else None


def _recognise(text: str) -> list[dict[str, str]]:
    """Returns the schema and value of each typed external identifier, or what is wrong with it."""
    understood = []
    for entry in form_conversion.read_pids(text[:10_000])[:MAX_PIDS_SHOWN]:
        try:
            understood.append(value_checks.pid_fields(entry))
        except Misfit as misfit:
            understood.append({"problem": str(misfit)})
    return understood

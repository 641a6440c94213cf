"""Serves the forms that start a job on the desk's selected records, or on many duplicates."""

from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.formats import number_format
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_POST

from apps.accounts.access import SignedInRequest, signed_in
from apps.bulk import jobs, selection_forms
from apps.bulk.field_changes import FIELDS, FieldChange
from apps.bulk.models import Job
from apps.bulk.selections import Selection
from apps.duplicates import review_queue
from apps.ledger.refusals import Refusal
from apps.records import privacy
from apps.records.views.access import own_section
from apps.sections.models import Section
from apps.signing.form_pages import FormPage
from apps.signing.forms import PlainForm

# Turns a form's fields into a job's title and options.
Describe = Callable[..., tuple[str, dict[str, Any]]]


def own_selection(request: SignedInRequest, shoulder: str) -> Selection:
    return Selection(request.user.address, own_section(request, shoulder))


@signed_in
def edit(request: SignedInRequest, shoulder: str) -> HttpResponse:
    """Shows the form that sets, adds to, clears or replaces text in a field of each record."""

    def describe(change: FieldChange) -> tuple[str, dict[str, Any]]:
        return str(FIELDS[change.name].label), {"change": asdict(change)}

    heading = _("Change a field")
    effect = _("You will see each record before and after. Nothing changes until you sign.")
    form = selection_forms.FieldChangeForm
    selection = own_selection(request, shoulder)
    page = _page(request, selection, heading, effect, form, "bulk/field_change.html")
    return page.respond(request, _starter(page, selection, Job.Kind.EDIT, describe))


@signed_in
def withdraw(request: SignedInRequest, shoulder: str) -> HttpResponse:
    selection = own_selection(request, shoulder)
    effect = _("Their ARKs will lead to a notice with your reason. Each can be restored later.")
    page = _page(request, selection, _("Withdraw records"), effect, selection_forms.ReasonForm)

    def describe(reason: str) -> tuple[str, dict[str, Any]]:
        return reason, {"reason": reason}

    return page.respond(request, _starter(page, selection, Job.Kind.WITHDRAW, describe))


@signed_in
def restore(request: SignedInRequest, shoulder: str) -> HttpResponse:
    selection = own_selection(request, shoulder)
    effect = _("Those that are withdrawn or merged become public again.")
    page = _page(request, selection, _("Restore records"), effect, PlainForm)
    start = _starter(page, selection, Job.Kind.RESTORE, lambda: (selection.section.name, {}))
    return page.respond(request, start)


@signed_in
def transfer(request: SignedInRequest, shoulder: str) -> HttpResponse:
    selection = own_selection(request, shoulder)
    effect = _(
        "The other section's curators keep them from then on, and their ARKs do not change. "
        "A section of another institution must accept them first."
    )
    form = partial(selection_forms.ReceiverForm, giver=selection.section)
    page = _page(request, selection, _("Transfer records"), effect, form)

    def describe(receiver: Section) -> tuple[str, dict[str, Any]]:
        is_offer = receiver.authority_id != selection.section.authority_id
        return receiver.name, {"receiver": receiver.id, "is_offer": is_offer}

    return page.respond(request, _starter(page, selection, Job.Kind.TRANSFER, describe))


@require_POST
@signed_in
def merge(request: SignedInRequest, shoulder: str) -> HttpResponse:
    """Takes the verdicts on a page of duplicates, and starts a job for the pairs to be merged."""
    section = own_section(request, shoulder)
    if "all" in request.POST:
        pairs = review_queue.newer_into_older(section)
    else:
        pairs = review_queue.decide(section, request.POST)
    if not pairs:
        return redirect("duplicates", shoulder)
    try:
        job = jobs.start(
            request.user.address, section, Job.Kind.MERGE, section.name, {"pairs": pairs}
        )
    except Refusal as refusal:
        raise PermissionDenied(str(refusal)) from refusal
    return redirect(job)


def _page(
    request: SignedInRequest,
    selection: Selection,
    heading: str,
    effect: str,
    form: Callable[..., PlainForm],
    template: str = "forms/page.html",
) -> FormPage:
    """Returns a form page that says how many records are selected, and leads back to them."""
    count = selection.count()
    selected = ngettext("%s record selected", "%s records selected", count)
    eyebrow = f"{selection.section.name} · {selected % number_format(count, force_grouping=True)}"
    back = reverse("desk", args=[selection.section.shoulder]) + "?selected=1#records"
    typed = (request.POST.get(name, "") for name in ("value", "new", "reason"))
    context = {"personal": privacy.unconfirmed(typed, request.POST)}
    initial = {name: request.GET.get(name) for name in ("field", "how", "value", "old", "new")}
    return FormPage(eyebrow, heading, effect, _("Preview"), back, form, initial, template, context)


def _starter(
    page: FormPage, selection: Selection, kind: Job.Kind, describe: Describe
) -> Callable[..., str]:
    """Returns a form handler that starts a job on a selection, and gives the URL of its page."""

    def start(signer: str, **fields: Any) -> str:
        if page.context["personal"]:
            raise Refusal(
                _("Take the personal data out, or tick the box to confirm that it may be public.")
            )
        return selection.start(kind, *describe(**fields)).get_absolute_url()

    return start

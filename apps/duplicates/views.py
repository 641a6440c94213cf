"""Serves a draft's warnings of duplicates, a section's review queue, and the merge form."""

from dataclasses import replace
from typing import Any
from uuid import UUID

from django import forms
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from apps.accounts.access import SignedInRequest, signed_in
from apps.duplicates import comparison, lookalike_search, review_queue
from apps.identifiers.ark import MAX_LENGTH
from apps.ledger.outbox import Plan
from apps.ledger.refusals import NoSuchRecord
from apps.records import actions, drafts
from apps.records.models import Record
from apps.records.views.access import own_draft, own_record, own_section
from apps.signing.form_pages import FormPage
from apps.signing.forms import CodeField, PlainForm

WARNINGS_SHOWN = 3
PAIRS_PER_PAGE = 20


class MergeForm(PlainForm):
    version = forms.IntegerField(widget=forms.HiddenInput)
    into = CodeField(
        gettext_lazy("Enter the ARK of the record that stays."),
        MAX_LENGTH,
        label=gettext_lazy("Merge it into"),
        help_text=gettext_lazy("The ARK of the record that stays. Any institution may keep it."),
    )


@require_http_methods(["GET", "POST"])
@signed_in
def warnings(request: SignedInRequest, draft_id: UUID) -> HttpResponse:
    """Shows the records that a draft may duplicate, as a fragment of the draft's form.

    A POST first notes one record as different, so that it is no longer shown.
    """
    draft = own_draft(request, draft_id)
    different = request.POST.get("different", "").replace("\0", "")
    if other := Record.objects.filter(noid=different).first():
        draft.different_from.append(other.noid)
        draft.save(update_fields=["different_from"])
    document = drafts.document_so_far(draft)
    found = lookalike_search.lookalikes({draft.noid: document})[draft.noid] if draft.edits else []
    found = [each for each in found if each.noid not in draft.different_from][:WARNINGS_SHOWN]
    records = Record.objects.select_related("section__authority").in_bulk(
        each.noid for each in found
    )
    shown = [
        (records[each.noid], each.reason, comparison.of(document, each.document)) for each in found
    ]
    context = {"draft": draft, "own": draft.record(), "shown": shown}
    return render(request, "duplicates/_warnings.html", context)


@require_safe
@signed_in
def queue(request: SignedInRequest, shoulder: str) -> HttpResponse:
    """Shows a page of a section's suspected duplicates, each pair side by side."""
    section = own_section(request, shoulder)
    waiting = review_queue.queue(section).select_related("record", "other__section__authority")
    page = Paginator(waiting, PAIRS_PER_PAGE).get_page(request.GET.get("page"))
    pairs = [(each, comparison.of(each.record.document, each.other.document)) for each in page]
    within = min(review_queue.within(section).count(), review_queue.MAX_MERGED_AT_ONCE)
    context = {"section": section, "page": page, "pairs": pairs, "within": within}
    return render(request, "duplicates/queue.html", context)


@require_POST
@signed_in
def dismiss(request: SignedInRequest, shoulder: str, number: int) -> HttpResponse:
    """Marks a pair in a section's review queue as not duplicates, and returns to the queue."""
    section = own_section(request, shoulder)
    pair = get_object_or_404(review_queue.queue(section), id=number)
    review_queue.dismiss([(pair.record_id, pair.other_id)])
    return redirect("duplicates", shoulder)


@signed_in
def merge(request: SignedInRequest) -> HttpResponse:
    """Shows and handles the form that merges a record into another, to which its ARK will lead."""
    record = own_record(request)
    context: dict[str, Any] = {}
    try:
        other = actions.find(request.GET.get("into", ""))
        if other.is_public:
            context = {"lines": comparison.of(record.document, other.document), "other": other}
    except NoSuchRecord:
        pass

    is_from_queue = "queue" in request.GET
    queue_url = reverse("duplicates", args=[record.section.shoulder])

    def plan(signer: str, version: int, into: str) -> Plan:
        planned = actions.plan(signer, actions.merge(record, version, into))
        return replace(planned, notes={"goes_onward": True}) if is_from_queue else planned

    effect = _(
        "The ARK %s will lead to the other record. Nothing is copied to it and nothing is lost, "
        "and you can undo this."
    )
    page = FormPage(
        record.title,
        _("Merge a duplicate"),
        effect % record.ark,
        _("Merge"),
        queue_url if is_from_queue else record.get_absolute_url(),
        MergeForm,
        {"version": record.version, "into": request.GET.get("into", "")},
        "duplicates/merge.html",
        context,
    )
    return page.respond(request, plan)

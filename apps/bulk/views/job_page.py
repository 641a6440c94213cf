"""Serves a job's own page: its preview, its signing, its progress and its results."""

from collections.abc import Iterator, Sequence
from typing import Any
from uuid import UUID

from django.core.paginator import Paginator
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from apps.accounts.access import SignedInRequest, signed_in
from apps.bulk import duplicate_warnings, exporting, jobs
from apps.bulk.forms import ReadingForm
from apps.bulk.models import CHANGING, Job, Outcome, Row
from apps.bulk.views.downloads import attachment
from apps.ledger import outbox
from apps.ledger.models import Registry
from apps.ledger.refusals import Refusal
from apps.records.models import Record
from apps.sections.actions import check_writer
from apps.signing.form_pages import require
from apps.signing.replies import ask_to_sign, go_to, page_or_fragment
from apps.web.json_replies import refuse

ROWS_PER_PAGE = 50


@require_safe
@signed_in
def page(request: SignedInRequest, job_id: UUID) -> HttpResponse:
    """Shows a job's progress, or its rows once it is planned."""
    job = _visible_job(request, job_id)
    context: dict[str, Any] = {
        "job": job,
        "is_own": job.signer == request.user.address,
        "registry": Registry.objects.get(),
    }
    if job.state == Job.State.REGISTERING and job.request:
        parts = job.request.parts
        context["percent"] = 100 * parts.exclude(transaction="").count() // parts.count()
    elif job.planned and (job.stage == Job.Stage.PLANNED or job.is_signed):
        context |= _outcomes(job, request.GET.get("show", ""), request.GET.get("page"))
    return page_or_fragment(request, "bulk/job.html", context)


@require_POST
@signed_in
def act(request: SignedInRequest, job_id: UUID, step: str) -> HttpResponse:
    """Cancels a job, asks for its signature, or plans it again with the curator's corrections.

    A job that cannot be signed as it stands is planned again instead.
    """
    job = _visible_job(request, job_id)
    try:
        if step == "cancel":  # a colleague may cancel too, in case the job's curator is away
            jobs.cancel(job)
            return go_to(request, job.get_absolute_url())
        require(job.signer == request.user.address, _("This job is a colleague's."))
        check_writer(job.signer, job.section_id)
        if (
            step == "sign"
            and job.request
            and job.stage == Job.Stage.PLANNED
            and not jobs.is_overtaken(job)
        ):
            outbox.renew(job.request)
            return ask_to_sign(job.request, stay=True)
        duplicate_warnings.decide(job, _verdicts(request, job))
        jobs.revise(job, _options(request, job))
    except Refusal as refusal:
        return refuse(refusal, 409)
    return go_to(request, job.get_absolute_url())


@require_safe
@signed_in
def results(request: SignedInRequest, job_id: UUID, for_dspace: bool = False) -> HttpResponseBase:
    """Sends a job's results as CSV: every row's outcome, or only ids and ARKs for DSpace."""
    job = _visible_job(request, job_id)
    rows = _dspace_table(job) if for_dspace else _results_table(job)
    return attachment(exporting.as_csv(rows), "dspace-arks" if for_dspace else "results", "csv")


def _visible_job(request: SignedInRequest, job_id: UUID) -> Job:
    """Returns a job, and refuses a user who does not work in the job's section."""
    job = get_object_or_404(Job.objects.select_related("section__authority", "request"), id=job_id)
    require(job.section.is_served_by(request.user.address))
    return job


def _verdicts(request: SignedInRequest, job: Job) -> dict[int, str]:
    """Returns the posted verdict, "same" or "different", on each row that has a lookalike."""
    numbers = job.rows.exclude(lookalike="").values_list("number", flat=True)
    said = {
        each: request.POST.get("all") or request.POST.get(f"row_{each}", "") for each in numbers
    }
    return {
        number: verdict
        for number, verdict in said.items()
        if verdict in duplicate_warnings.VERDICTS
    }


def _options(request: SignedInRequest, job: Job) -> dict[str, Any]:
    """Returns the posted job options: whether to withdraw deletions, or how to read the file."""
    if "withdraw_deleted" in request.POST:
        return {"withdraw_deleted": request.POST["withdraw_deleted"] == "yes"}
    form = ReadingForm(request.POST, job=job)
    return form.options() if "reading" in request.POST and form.is_valid() else {}


def _outcomes(job: Job, show: str, number: str | None) -> dict[str, Any]:
    """Returns the template context for a job's tabs, and one page of the chosen tab's rows."""
    tally = job.tally()
    others = {
        "lookalikes": (_("Possible duplicates"), job.rows.exclude(lookalike="")),
        "notes": (
            _("With a note"),
            job.rows.filter(lookalike="")
            .exclude(message="")
            .exclude(outcome__in=[Outcome.ERROR, Outcome.DUPLICATE]),
        ),
    }
    tabs = [(each.value, str(each.label), tally[each]) for each in Outcome if tally[each]]
    tabs += [
        (name, label, count) for name, (label, rows) in others.items() if (count := rows.count())
    ]
    show = show if show in [name for name, *_rest in tabs] else ""
    if show in others:
        rows = others[show][1]
    elif show:
        rows = job.rows.filter(outcome=show)
    else:
        rows = job.rows.all()
    page = Paginator(rows, ROWS_PER_PAGE).get_page(number)
    records = Record.objects.select_related("section__authority").in_bulk(
        row.lookalike for row in page
    )
    return {
        "tabs": tabs,
        "show": show,
        "page": page,
        "rows": [(row, records.get(row.lookalike)) for row in page],
        "has_lookalikes": bool(records),
        "left": job.rows.filter(outcome__in=CHANGING, is_done=False).count()
        if job.is_signed
        else 0,
        "withdrawable": job.rows.filter(outcome=Outcome.DELETED).exclude(noid="").count(),
        "has_ids": bool(job.survey.get("columns")) and job.rows.exclude(source_id="").exists(),
        "is_overtaken": job.awaits_curator and jobs.is_overtaken(job),
        "form": ReadingForm(job=job),
    }


def _rows(job: Job) -> Iterator[Row]:
    """Yields all of a job's rows in order, fetching a batch at a time."""
    last = 0
    while batch := list(job.rows.filter(number__gt=last)[:2000]):
        yield from batch
        last = batch[-1].number


def _results_table(job: Job) -> Iterator[Sequence[object]]:
    """Yields a header, then each row's number, id, ARK, result, title, URL and message."""
    yield ["row", "id", "ark", "result", "title", "url", "message"]
    for row in _rows(job):
        result = row.outcome if row.is_done or row.outcome not in CHANGING else "not registered"
        yield [row.number, row.source_id, row.ark, result, row.title, row.link, row.message]


def _dspace_table(job: Job) -> Iterator[Sequence[object]]:
    """Yields a table of each item's id and ARK, to load into DSpace's batch editor.

    It has no other columns, since the editor refuses a column that is not one of DSpace's fields.
    """
    yield ["id", "dc.identifier.ark"]
    for row in _rows(job):
        if row.source_id and (label := row.ark) and row.outcome != Outcome.ERROR:
            yield [row.source_id, label]

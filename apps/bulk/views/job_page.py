"""Serves a job's own page: its preview, its signing, its progress and its results."""

from typing import Any
from uuid import UUID

from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from apps.accounts.access import SignedInRequest, signed_in
from apps.authorities.views import require_admin
from apps.bulk import duplicate_warnings, exporting, jobs, result_tables
from apps.bulk.forms import ReadingForm
from apps.bulk.models import Job
from apps.bulk.undo.forms import OptionsForm
from apps.bulk.views import job_preview
from apps.bulk.views.downloads import attachment
from apps.ledger import outbox
from apps.ledger.models import Registry
from apps.ledger.refusals import Refusal
from apps.sections.actions import check_writer
from apps.signing.form_pages import require
from apps.signing.replies import ask_to_sign, go_to, page_or_fragment
from apps.web.json_replies import refuse


@require_safe
@signed_in
def page(request: SignedInRequest, job_id: UUID) -> HttpResponse:
    """Shows a job's progress, or its rows once it is planned."""
    job = _visible_job(request, job_id)
    if job.signer == request.user.address and job.seen_as != job.state:
        Job.objects.filter(id=job.id).update(seen_as=job.state)
    context: dict[str, Any] = {
        "job": job,
        "is_own": job.signer == request.user.address,
        "registry": Registry.objects.get(),
    }
    if job.state == Job.State.REGISTERING and job.request:
        parts = job.request.parts
        context["percent"] = 100 * parts.exclude(transaction="").count() // parts.count()
    elif job.planned and (job.stage == Job.Stage.PLANNED or job.is_signed):
        context |= job_preview.context(job, request.GET.get("show", ""), request.GET.get("page"))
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
            if job.gaps and not job.is_signed and not request.POST.get("despite_gaps"):
                raise Refusal(_("Choose the right columns, or tick the box to sign all the same."))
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
    rows = result_tables.for_dspace(job) if for_dspace else result_tables.of_rows(job)
    return attachment(exporting.as_csv(rows), "dspace-arks" if for_dspace else "results", "csv")


def _visible_job(request: SignedInRequest, job_id: UUID) -> Job:
    """Returns a job, and refuses a user who does not work in the job's section."""
    job = get_object_or_404(Job.objects.select_related("section__authority", "request"), id=job_id)
    require(job.section.is_served_by(request.user.address))
    if job.is_for_admins:
        require_admin(request, job.section.authority)
    return job


def _verdicts(request: SignedInRequest, job: Job) -> dict[int, str]:
    """Returns the posted verdict, "same" or "different", on each row that looks like another."""
    numbers = job.rows.filter(duplicate_warnings.DOUBTFUL).values_list("number", flat=True)
    said = {
        each: request.POST.get("all") or request.POST.get(f"row_{each}", "") for each in numbers
    }
    return {
        number: verdict
        for number, verdict in said.items()
        if verdict in duplicate_warnings.VERDICTS
    }


def _options(request: SignedInRequest, job: Job) -> dict[str, Any]:
    """Returns the posted job options: of an undo, on deletions or statuses, or on reading."""
    if "minted" in request.POST:
        return OptionsForm(request.POST).options()
    if "withdraw_deleted" in request.POST:
        return {"withdraw_deleted": request.POST["withdraw_deleted"] == "yes"}
    if "statuses" in request.POST:
        asked = enumerate(sorted(job.survey.get("statuses", {})))
        said = {word: request.POST.get(f"status_{place}") for place, word in asked}
        return {"statuses": {word: answer == "public" for word, answer in said.items() if answer}}
    form = ReadingForm(request.POST, job=job)
    return form.options() if "reading" in request.POST and form.is_valid() else {}

"""Starts, revises and cancels bulk jobs for a curator, and advances them in a worker."""

import logging
from collections.abc import Iterable
from datetime import timedelta
from typing import IO, Any

from celery import current_app
from django.db import OperationalError, transaction
from django.db.models import F, Q, QuerySet
from django.utils import timezone, translation
from django.utils.translation import gettext as _
from kombu.exceptions import KombuError

from apps.bulk import harvesting, imported_rows, job_planning
from apps.bulk.models import ColumnChoice, Job, Piece, StatusChoice
from apps.formats.readers.entries import Unreadable
from apps.identifiers.dagjson import UNSTORABLE
from apps.ledger import locks, outbox
from apps.ledger.models import Dispatch, Request
from apps.ledger.refusals import Refusal, TooLarge
from apps.sections.actions import check_writer
from apps.sections.models import Section

PIECE_BYTES = 2**20
MAX_ATTEMPTS = 5
MAX_UNFINISHED = 20
KEPT_FOR = timedelta(days=90)
WORKING = (Job.Stage.FETCHING, Job.Stage.PLANNING)

logger = logging.getLogger(__name__)


class OutOfDate(Refusal):
    """Refuses to sign or change a job because the job, or its section, has moved on."""

    reason = "out of date"


@transaction.atomic
def start(
    signer: str,
    section: Section,
    kind: str,
    title: str,
    options: dict[str, Any],
    files: Iterable[IO[bytes]] = (),
) -> Job:
    """Creates a job, stores its files, and wakes a worker for it.

    Refuses a signer who may not write in the section, or who has too many jobs being prepared.
    """
    check_writer(signer, section.id)
    if Job.objects.filter(signer=signer, stage__in=WORKING).count() >= MAX_UNFINISHED:
        raise TooLarge(_("You have 20 jobs being prepared. Wait for one, or cancel it."))
    stage = Job.Stage.FETCHING if kind == Job.Kind.HARVEST else Job.Stage.PLANNING
    title = UNSTORABLE.sub("\ufffd", title)[:300]
    job = Job.objects.create(
        signer=signer, section=section, kind=kind, title=title, options=options, stage=stage
    )
    for number, file in enumerate(files):
        # One piece at least, so that an empty file is told from no file.
        Piece.objects.create(job=job, file=number, data=file.read(PIECE_BYTES))
        while data := file.read(PIECE_BYTES):
            Piece.objects.create(job=job, file=number, data=data)
    wake(job)
    return job


@transaction.atomic
def revise(job: Job, options: dict[str, Any]) -> None:
    """Drops a job's request and has the job planned afresh, with these options added.

    Rows that an earlier request of the job has registered then show as unchanged. Any choices of
    columns or statuses are remembered for the section's next file.
    """
    _drop_request(job)
    if job.is_signed and job.state == Job.State.DONE:
        raise OutOfDate(_("This job is finished. Start another."))
    if job.is_signed and job.kind == Job.Kind.RESERVE:
        raise OutOfDate(_("Reserve the rest as a new job."))
    for column, target in options.get("mapping", {}).items():
        ColumnChoice.objects.update_or_create(
            {"target": target, "layout": job.survey.get("layout", 0)},
            section=job.section,
            column=column,
        )
    for word, is_public in options.get("statuses", {}).items():
        StatusChoice.objects.update_or_create(
            {"is_public": is_public}, section=job.section, word=word
        )
    is_fetching = job.kind == Job.Kind.HARVEST and not job.options.get("is_fetched")
    Job.objects.filter(id=job.id).update(
        options=job.options | options,
        stage=Job.Stage.FETCHING if is_fetching else Job.Stage.PLANNING,
        revision=F("revision") + 1,
        request=None,
        seen_as="",
        problem="",
        attempts=0,
        progress=0,
        not_before=None,
    )
    wake(job)


@transaction.atomic
def cancel(job: Job) -> None:
    """Cancels a job, unless it is done.

    Changes that are on the chain stay, and so do those that the relayer has sent already.
    """
    _lock_section(job.section_id)
    job.refresh_from_db(from_queryset=Job.objects.select_for_update())
    if job.request:
        outbox.cancel(job.request)
    if job.state != Job.State.DONE:
        job.stage = Job.Stage.CANCELLED
        job.save(update_fields=["stage"])


def check_may_start(request: Request) -> None:
    """Refuses a job's signed request if the job or its section has changed since the preview.

    Two previews of one file would each mint its rows, so the second must be made again. If the
    request may start, the job's unchanged rows are remembered for later imports.
    """
    if job := Job.objects.filter(request=request).first():
        _lock_section(job.section_id)
        job.refresh_from_db()
    if not job or job.stage != Job.Stage.PLANNED or job.request_id != request.id:
        raise OutOfDate(_("This job was changed or cancelled while you were signing."))
    if is_overtaken(job):
        raise OutOfDate(
            _("Another job has changed this section since this preview. Check it again.")
        )
    imported_rows.remember_unchanged(job)


def is_overtaken(job: Job) -> bool:
    """Tells whether another job of the section was signed since this job's planning began.

    That does not matter to a job that reserves ARKs, or to an undo, which mints nothing. Any job is
    overtaken if a record that it changes has since had text withheld.
    """
    if job.request and job.request.is_withheld:
        return True
    since = Request.objects.filter(
        kind=Request.Kind.JOB, notes__section=job.section_id, accepted__gte=job.planned
    )
    return job.kind not in (Job.Kind.RESERVE, Job.Kind.UNDO) and since.exclude(job=job).exists()


def wake(job: Job) -> None:
    """Asks a worker to advance the job, once the current transaction commits.

    If the broker is down, the job waits for the timer to pick it up.
    """

    def send() -> None:
        try:
            current_app.send_task("apps.bulk.tasks.advance", [str(job.id)], retry=False)
        except (KombuError, OSError) as error:
            logger.warning("The broker is down, so job %s waits to be picked up: %s", job.id, error)

    transaction.on_commit(send)


def due() -> QuerySet[Job]:
    """Returns the jobs that need fetching or planning, and are not postponed."""
    return Job.objects.filter(
        Q(not_before=None) | Q(not_before__lte=timezone.now()), stage__in=WORKING
    )


def advance(job_id: str) -> None:
    """Fetches and plans a job, until it is planned, has failed or must wait.

    Safe to call at any time, and from any number of workers.
    """
    with locks.alone(f"job {job_id}") as is_alone:
        while is_alone and (job := due().filter(id=job_id).select_related("section").first()):
            if job.stage == Job.Stage.PLANNING and _must_wait(job):
                return
            with translation.override(job.language):
                _attempt(job)


def forget_old() -> None:
    """Deletes old jobs that are not being registered, and the files of registered jobs."""
    old = Job.objects.filter(created__lt=timezone.now() - KEPT_FOR)
    old.exclude(request__state=Request.State.REGISTERING).delete()
    Piece.objects.filter(job__request__state=Request.State.REGISTERED).delete()


def _attempt(job: Job) -> None:
    """Fetches a job's next page or plans the job, and marks the job as failed if it cannot."""
    current = Job.objects.filter(id=job.id, revision=job.revision, stage=job.stage)
    # Counted first, so that a file that kills its worker is not tried for ever.
    current.update(attempts=F("attempts") + 1)
    try:
        if job.attempts >= MAX_ATTEMPTS:
            raise Unreadable(
                job.problem or _("The job was cut short five times. Try a smaller file.")
            )
        if job.stage == Job.Stage.FETCHING:
            harvesting.fetch_page(job)
        else:
            job_planning.plan(job)
    except job_planning.Superseded:
        pass
    except (Unreadable, Refusal) as error:
        current.update(stage=Job.Stage.FAILED, problem=UNSTORABLE.sub("\ufffd", str(error)))
    except OperationalError:
        raise  # the database will be back, and the job with it
    except Exception:
        logger.exception("Job %s failed.", job.id)
        current.update(
            stage=Job.Stage.FAILED,
            problem=_("Something went wrong on our side. Nothing was changed."),
        )


def _must_wait(job: Job) -> bool:
    """Tells whether planning must wait for a job of the same section to finish registering.

    Until that job's records have landed, matching would not find them.
    """
    of_jobs = Request.objects.filter(kind=Request.Kind.JOB, notes__section=job.section_id)
    under_way = Q(state=Request.State.REGISTERING) | Q(
        id__in=Dispatch.objects.values("part__request")
    )
    return job.kind != Job.Kind.RESERVE and of_jobs.filter(under_way).exists()


def _drop_request(job: Job) -> None:
    """Locks and reloads a job, and cancels its request.

    Refuses if the request is being registered, or still has transactions on their way.
    """
    _lock_section(job.section_id)
    job.refresh_from_db(from_queryset=Job.objects.select_for_update())
    if job.state == Job.State.REGISTERING:
        raise OutOfDate(_("This job is being registered, so it cannot be changed."))
    if job.request:
        if Dispatch.objects.filter(part__request=job.request, part__transaction="").exists():
            raise OutOfDate(_("Its last records are still on their way. Try again in a moment."))
        outbox.cancel(job.request)


def _lock_section(section: int) -> None:
    """Takes the lock on a section's jobs, until the current transaction ends."""
    locks.take_turn(f"jobs of {section}")

"""Follows a job's request: guards its signing, and gives each row its result as the parts land."""

from collections.abc import Collection, Sequence
from typing import Any

from django.db import connection
from django.dispatch import receiver

from apps.bulk import duplicate_warnings, imported_rows, job_traces, jobs, selections
from apps.bulk.models import Job, Outcome, Row, Source
from apps.bulk.undo import redoing
from apps.duplicates import review_queue
from apps.history import withheld_traces
from apps.ledger import refusals, reorg_recovery
from apps.ledger.models import Part, Request
from apps.ledger.outbox import request_accepted
from apps.ledger.settlement import part_applied, request_registered
from apps.records import private_texts
from apps.records.models import Status
from apps.records.projector import Revision, records_changed

_SETTLE = """
    UPDATE bulk_row SET noid = done.noid, is_done = true
    FROM unnest(%s::int[], %s::text[]) done (number, noid)
    WHERE job_id = %s AND bulk_row.number = done.number
"""


@receiver(request_accepted)
def guard(request: Request, **kwargs: Any) -> None:
    """Refuses a job's request as it is accepted, if the job's preview is out of date."""
    if request.kind == Request.Kind.JOB:
        jobs.check_may_start(request)
        selections.clear_after(request.job)


@receiver(part_applied)
def settle_rows(part: Part, **kwargs: Any) -> None:
    """Gives a job's rows their noids or their errors, once their part is applied on the chain.

    It also remembers the rows for later imports, and dismisses from the queue of duplicates the
    pairs that the curator called different.
    """
    if part.request.kind != Request.Kind.JOB:
        return
    job = Job.objects.filter(request=part.request).first()
    if not job:
        return
    rows = job.rows.filter(part=part.position)
    if job.kind == Job.Kind.UNDO:
        rows.update(is_done=True)
        if not job.is_for_admins:
            redoing.note_undone(job, part.position)
        return
    done = {}
    for number, position in rows.values_list("number", "position"):
        if reason := part.refused.get(str(position)):
            job.rows.filter(number=number).update(
                outcome=Outcome.ERROR, message=refusals.explain(reason)
            )
        else:
            done[number] = position or 0
    if job.kind == Job.Kind.TRANSFER:  # an offer makes no version, so the part lists no noid
        rows.filter(number__in=done).update(is_done=True)
        return
    noids = part.noids
    if job.counts.get(Outcome.UPDATE) or len(noids) != len(done):  # a row may make two versions
        by_position = part.noids_by_position()
        noids = [by_position[position] for position in done.values()]
    with connection.cursor() as cursor:
        cursor.execute(_SETTLE, [list(done), noids, job.id])
    texts = job.texts.filter(number__in=done)
    noid_of = dict(zip(done, noids, strict=True))
    if documents := {noid_of[each.number]: each.document for each in texts}:
        private_texts.keep(documents)
        texts.delete()
    review_queue.dismiss(
        rows.filter(is_different=True, is_done=True).values_list("noid", "lookalike")
    )
    imported_rows.remember_part(job, part.position)


@receiver(request_registered)
def remember_duplicates(request: Request, **kwargs: Any) -> None:
    """Remembers the rows that a job kept back as duplicates, once all its records have ARKs."""
    if request.kind == Request.Kind.JOB and (job := Job.objects.filter(request=request).first()):
        duplicate_warnings.remember_kept_back(job)


@receiver(withheld_traces.rule_changed)
def blank_withheld_rows(noids: Collection[str], **kwargs: Any) -> None:
    job_traces.clear(noids)


@receiver(records_changed)
def blank_retired_rows(revisions: Sequence[Revision], **kwargs: Any) -> None:
    """Erases what jobs show of the records that were just retired, whose text may be private."""
    if retired := [each.record.noid for each in revisions if each.record.status == Status.RETIRED]:
        job_traces.clear(retired)


def blank_hidden_rows(revisions: Sequence[Revision], **kwargs: Any) -> None:
    """Erases what jobs show of the records that some revisions leave hidden."""
    job_traces.clear([each.record.noid for each in revisions if each.record.is_hidden])


@receiver(reorg_recovery.renamed)
def forget_old_names(names: dict[str, str], **kwargs: Any) -> None:
    """Forgets the noids that a chain reorganisation took away, in job rows and import history.

    A part that lands again settles its rows afresh.
    """
    Source.objects.filter(noid__in=names).delete()
    Row.objects.filter(noid__in=names, outcome=Outcome.MINT).update(noid="", is_done=False)

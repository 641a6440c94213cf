"""Turns a job into its rows, and into the one request that its curator will sign."""

import tempfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict
from typing import IO, Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from apps.bulk import imported_rows, mass_changes, selected_changes
from apps.bulk.import_decisions import Importer
from apps.bulk.models import CHANGING, ColumnChoice, Job, Outcome, Row, RowText
from apps.bulk.row_plan import Step
from apps.bulk.step_dividers import LenientDivider, StrictDivider
from apps.bulk.undo import planning as undo_planning
from apps.formats.readers import any_file
from apps.formats.readers.entries import Choices, Survey, Unreadable
from apps.identifiers.dagjson import UNSTORABLE
from apps.ledger import outbox, parts
from apps.ledger.bulk_insert import copy_into
from apps.ledger.models import Registry, Request
from apps.sections.actions import check_writer

ROWS_PER_WRITE = 2000
TEXTS_PER_WRITE = 50
COLUMNS = [field.attname for field in Row._meta.concrete_fields]
# What a preview counts, each with its field.
FILLED = {"title": "title", "link": "external_links", "creator": "creators", "date": "issued"}
WITHOUT_A_FILE = {
    "relink": mass_changes.relink,
    "withdraw": mass_changes.withdraw,
    "reserve": mass_changes.reserve,
    "undo": undo_planning.steps,
    "edit": selected_changes.edit,
    "restore": selected_changes.restore,
    "transfer": selected_changes.transfer,
    "merge": selected_changes.merge,
}
_SUMMARIES = {
    "restore": gettext_lazy("In %(section)s: restore %(count)s"),
    "transfer": gettext_lazy("In %(section)s: transfer or offer %(count)s"),
    "merge": gettext_lazy("In %(section)s: merge %(count)s into other records"),
}


class Superseded(Exception):
    """Raised when a job was cancelled or changed while a worker was busy with it."""


def plan(job: Job) -> None:
    """Works out and saves a job's rows, and prepares the request to sign if any row is a change.

    If planning is cut short, it leaves only rows that the next attempt deletes.
    """
    check_writer(job.signer, job.section_id)
    job.planned = timezone.now()
    survey = Survey()
    job.rows.all().delete()
    job.texts.all().delete()
    writer = _RowWriter(job)
    with outbox.Spool() as spool:
        for part in writer.parts(_steps(job, survey)):
            spool.add(part)
        job.counts = dict(writer.counts)
        if job.kind == Job.Kind.IMPORT and not job.counts:
            raise _without_rows(survey)
        filled = {} if job.kind in WITHOUT_A_FILE else {"filled": writer.filled}
        job.survey = _storable(asdict(survey) | filled)
        with transaction.atomic():
            _note_progress(job, writer.counts.total())
            if job.changes:
                origin = job.get_absolute_url()
                job.request = spool.prepare(
                    job.signer,
                    Request.Kind.JOB,
                    _summary(job),
                    origin=origin,
                    onward=origin,
                    notes={"section": job.section_id},
                )
            else:
                imported_rows.remember_unchanged(job)
            job.stage = Job.Stage.PLANNED
            job.attempts = 0
            job.save()


def _steps(job: Job, survey: Survey) -> Iterator[Step]:
    """Returns the steps of a job of any kind. Reading a file also fills in `survey`."""
    if job.kind in WITHOUT_A_FILE:
        return WITHOUT_A_FILE[job.kind](job)
    earlier = ColumnChoice.objects.filter(section=job.section)
    choices = Choices(
        job.options.get("encoding", ""),
        job.options.get("date_order", ""),
        job.options.get("mapping", {}),
        {each.column: (each.target, each.layout) for each in earlier},
    )
    importer = Importer(
        job.section,
        job.options.get("withdraw_deleted", False),
        lambda count: _note_progress(job, count),
        survey,
        job.options.get("is_scheduled", False),
        job.options.get("mint_alike_rows", False),
        job.options.get("public_status", ()),
    )
    return importer.steps(any_file.entries(_files(job), choices, survey))


def _without_rows(survey: Survey) -> Unreadable:
    """Returns the failure for a file that was read to its end, and had no record."""
    if survey.format == "CSV":
        return Unreadable(
            _("This seems to be plain text, or a sheet with no rows under its header.")
        )
    return Unreadable(
        _("This seems to be %s, but it holds no record.") % (survey.format or _("an archive"))
    )


def _files(job: Job) -> Iterator[IO[bytes]]:
    """Yields each of a job's files or harvested pages, put together from its stored pieces."""
    for number in job.pieces.values_list("file", flat=True).order_by("file").distinct():
        with tempfile.TemporaryFile() as file:
            for piece in job.pieces.filter(file=number).values_list("id", flat=True):
                file.writelines(job.pieces.filter(id=piece).values_list("data", flat=True))
            yield file


def _note_progress(job: Job, count: int) -> None:
    """Saves how many rows are planned, or raises Superseded if the job was changed or cancelled.

    This also locks the job's database row, for as long as any transaction around it lasts.
    """
    job.progress = count
    current = Job.objects.filter(id=job.id, revision=job.revision, stage=Job.Stage.PLANNING)
    if not current.update(progress=count):
        raise Superseded


def _summary(job: Job) -> str:
    """Returns the sentence that the curator signs: how many records the job changes, and where.

    The sentence goes on the chain, so it leaves out the file's name.
    """
    if job.kind == Job.Kind.UNDO:
        return undo_planning.summary(job)
    if job.kind in _SUMMARIES:
        return _SUMMARIES[job.kind] % {"section": job.section.name, "count": job.changes}
    counts = {each.value: job.counts.get(each, 0) for each in CHANGING}
    sentence = _(
        "In %(section)s: register %(minted)s, update %(updated)s and withdraw %(withdrawn)s"
    )
    return sentence % (counts | {"section": job.section.name})


class _RowWriter:
    """Saves a job's steps as rows, in batches, and counts them by outcome."""

    def __init__(self, job: Job) -> None:
        self.counts: Counter[str] = Counter()
        self.filled = dict.fromkeys(["rows", *FILLED], 0)
        """How many records are written, and how many of those have each of the main fields."""
        self._job = job
        self._rows: list[list[Any]] = []
        self._texts: list[RowText] = []

    def parts(self, steps: Iterator[Step]) -> Iterator[parts.Part]:
        """Yields the parts of the job's request, and saves each step as a row.

        Each row notes which part holds its change, and at what position.
        """
        limit = Registry.objects.get().block_gas_limit
        is_undo = self._job.kind == Job.Kind.UNDO
        divider = StrictDivider(limit) if is_undo else LenientDivider(self._job.section_id, limit)
        for step in steps:
            yield from divider.add(step)
            self._add_row(step, *divider.place)
        yield from divider.finish()
        self._write()

    def _add_row(self, step: Step, part: int | None, position: int | None) -> None:
        """Queues the row for a step, and writes the queue to the database when it is full."""
        # The document of a row with an error may hold anything, so only its title is used.
        document = (
            step.document
            if step.outcome != Outcome.ERROR
            else {"title": step.document.get("title", "")}
        )
        if step.outcome in (Outcome.MINT, Outcome.UPDATE):
            self.filled["rows"] += 1
            for name, field in FILLED.items():
                self.filled[name] += field in document
        creators = [each["name"] for each in document.get("creators", [])[:3]]
        texts = {
            "noid": step.noid,
            "source_id": step.source_id,
            "title": str(document.get("title") or ""),
            "link": next(iter(document.get("external_links", [])), ""),
            "glimpse": step.glimpse
            or " · ".join(filter(None, ["; ".join(creators), document.get("issued")])),
            "message": step.message,
        }
        row = {name: _storable(text[:2000]) for name, text in texts.items()} | {
            "job_id": self._job.id,
            "number": step.number,
            "outcome": step.outcome.value,
            "part": part,
            "position": position,
            "is_done": False,
            "repeats": step.repeats,
            "id_key": step.id_key,
            "content_key": step.content_key,
            "lookalike": step.lookalike,
            "is_different": step.is_different,
            "alike_row": step.alike_row,
            "survivor": step.survivor,
            "is_id_sure": step.is_id_sure,
            "cells_key": step.cells_key,
        }
        self._rows.append([row[name] for name in COLUMNS])
        self.counts[step.outcome.value] += 1
        if step.operation and step.operation.private is not None:
            text = RowText(job=self._job, number=step.number, document=step.operation.private)
            self._texts.append(text)
        if len(self._rows) >= ROWS_PER_WRITE or len(self._texts) >= TEXTS_PER_WRITE:
            self._write()

    def _write(self) -> None:
        """Inserts the queued rows, and saves the job's progress."""
        _note_progress(self._job, max(self._job.progress, self.counts.total()))
        copy_into(Row, COLUMNS, self._rows)
        RowText.objects.bulk_create(self._texts)
        self._rows = []
        self._texts = []


def _storable(value: Any) -> Any:
    """Returns a JSON value with each character that cannot be stored replaced by U+FFFD."""
    if isinstance(value, dict):
        return {name: _storable(each) for name, each in value.items()}
    if isinstance(value, list):
        return list(map(_storable, value))
    return UNSTORABLE.sub("\ufffd", value) if isinstance(value, str) else value

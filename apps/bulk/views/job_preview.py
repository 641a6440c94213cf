"""Gathers what a planned job's page shows: its counts, doubts, first records and rows."""

from dataclasses import asdict
from typing import Any, NamedTuple

from django.core.paginator import Paginator
from django.db.models import Case, QuerySet, When
from django.utils.translation import gettext as _

from apps.bulk import duplicate_warnings, jobs
from apps.bulk.forms import ReadingForm
from apps.bulk.models import CHANGING, Job, Outcome, Row
from apps.bulk.planned_documents import PlannedDocuments
from apps.bulk.undo.forms import OptionsForm
from apps.bulk.undo.scope import Options, Scope
from apps.duplicates import comparison
from apps.preview import unpublished
from apps.records.differences import Difference
from apps.records.models import Record, Status

ROWS_PER_PAGE = 50
FIRST_RECORDS = 3
_CHANGED_FIRST = Case(When(outcome__in=[Outcome.UPDATE, Outcome.WITHDRAW], then=0), default=1)


class ShownRow(NamedTuple):
    """A row, with the record or the other row that it looks like, and what it changes."""

    row: Row
    record: Record | None
    alike: Row | None
    changes: list[tuple[str, Difference]]
    outcome: str
    sides: list[comparison.Line]
    """Its record beside the one that it is to be merged into."""


def context(job: Job, show: str, number: str | None) -> dict[str, Any]:
    """Returns the template context for a job's tabs, and one page of the chosen tab's rows."""
    tally = job.tally()
    noted = job.rows.exclude(duplicate_warnings.DOUBTFUL).exclude(message="")
    explained = [Outcome.ERROR, Outcome.DUPLICATE, Outcome.LEFT_OUT]
    if job.options.get("of_selection"):
        explained.append(Outcome.UNCHANGED)
    others = {
        "lookalikes": (_("Possible duplicates"), job.rows.filter(duplicate_warnings.DOUBTFUL)),
        "notes": (
            _("With a note"),
            noted.exclude(outcome__in=explained),
        ),
    }
    tabs = [(each.value, _label(job, each), tally[each]) for each in Outcome if tally[each]]
    tabs += [
        (name, label, count) for name, (label, rows) in others.items() if (count := rows.count())
    ]
    show = show if show in [name for name, *_rest in tabs] else ""
    if show in others:
        rows = others[show][1]
    elif show:
        rows = job.rows.filter(outcome=show)
    else:
        rows = _changed_first(job)
    page = Paginator(rows, ROWS_PER_PAGE).get_page(number)
    planned = PlannedDocuments(job)
    shown = _shown(job, list(page), planned)
    unregistered = job.rows.filter(outcome__in=CHANGING, is_done=False)
    return _before_signing(job, planned) | {
        "tabs": tabs,
        "show": show,
        "page": page,
        "rows": shown,
        "has_lookalikes": any(each.record or each.alike for each in shown),
        "left": unregistered.count() if job.is_signed else 0,
        "has_ids": bool(job.survey.get("columns")) and job.rows.exclude(source_id="").exists(),
        "is_overtaken": job.awaits_curator and jobs.is_overtaken(job),
    }


def _label(job: Job, outcome: str) -> str:
    """Returns what a job's page calls an outcome."""
    of_undo: dict[str, str] = {
        Outcome.UPDATE: _("Put back"),
        Outcome.LEFT_OUT: _("Not undone"),
        Outcome.UNCHANGED: _("Nothing to undo"),
    }
    of_update: dict[str, str] = {
        Job.Kind.RESTORE: _("Restored") if job.is_signed else _("To restore"),
        Job.Kind.TRANSFER: _("Transferred or offered") if job.is_signed else _("To transfer"),
        Job.Kind.MERGE: _("Merged") if job.is_signed else _("To merge"),
    }
    if outcome == Outcome.UPDATE and job.kind in of_update:
        return of_update[job.kind]
    is_renamed = job.kind == Job.Kind.UNDO and outcome in of_undo
    return of_undo[outcome] if is_renamed else str(Outcome(outcome).label)


def _changed_first(job: Job) -> QuerySet[Row]:
    has_changed = job.counts.get(Outcome.UPDATE) or job.counts.get(Outcome.WITHDRAW)
    return job.rows.order_by(_CHANGED_FIRST, "number") if has_changed else job.rows.all()


def _shown(job: Job, rows: list[Row], planned: PlannedDocuments) -> list[ShownRow]:
    records = Record.objects.select_related("section__authority").in_bulk(
        row.lookalike for row in rows
    )
    others = job.rows.filter(number__in=[row.alike_row for row in rows if row.alike_row])
    alike: dict[int | None, Row] = {other.number: other for other in others}
    changes = {} if job.is_signed else planned.changes(rows)
    sides = {} if job.is_signed else _merged_sides(rows)
    return [
        ShownRow(
            row,
            records.get(row.lookalike),
            alike.get(row.alike_row),
            [(each.label, each) for each in changes.get(row.number, [])],
            _label(job, row.outcome),
            sides.get(row.number, []),
        )
        for row in rows
    ]


def _merged_sides(rows: list[Row]) -> dict[int, list[comparison.Line]]:
    """Returns, by row number, a comparison of each record to merge with the one that stays."""
    merging = [row for row in rows if row.survivor]
    noids = [noid for row in merging for noid in (row.noid, row.survivor)]
    records = Record.objects.filter(status=Status.PUBLIC).in_bulk(noids)
    return {
        row.number: comparison.of(records[row.noid].document, records[row.survivor].document)
        for row in merging
        if row.noid in records and row.survivor in records
    }


def _before_signing(job: Job, planned: PlannedDocuments) -> dict[str, Any]:
    """Returns what a curator needs to see above the button, or nothing once the job is signed."""
    if job.is_signed:
        return {}
    if job.kind == Job.Kind.UNDO:
        return _of_undo(job)
    filled = job.survey.get("filled", {})
    labels = {
        "title": _("A title"),
        "link": _("A link"),
        "creator": _("A creator"),
        "date": _("A date"),
    }
    statuses = [each for _key, each in sorted(job.survey.get("statuses", {}).items())]
    first = planned.first_new(FIRST_RECORDS) if filled else []
    return {
        "filled": [(label, filled[name]) for name, label in labels.items() if filled.get("rows")],
        "statuses": statuses,
        "has_unknown_statuses": any(each["is_public"] is None for each in statuses),
        "kept_back": job.rows.filter(outcome=Outcome.DUPLICATE, alike_row__isnull=False).count(),
        "withdrawable": job.rows.filter(outcome=Outcome.DELETED).exclude(noid="").count(),
        "first_records": [
            unpublished.page_context(unpublished.new_record(job.section, document, row.noid))
            | {"row": row}
            for row, document in first
        ],
        "form": ReadingForm(job=job),
    }


def _of_undo(job: Job) -> dict[str, Any]:
    """Returns the form of an undo's choices and, if it is about a key, its period."""
    form = OptionsForm(initial=asdict(Options.of(job)))
    if not job.is_for_admins:
        del form.fields["restore_roles"]
        return {"undo_form": form}
    scope = Scope.of(job)
    return {"undo_form": form, "since": scope.since, "until": scope.until, "period": scope.query}

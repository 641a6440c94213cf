"""Warns of new rows that look like existing records, and keeps the curator's verdict on each."""

from collections.abc import Mapping, Sequence

from django.utils.translation import gettext as _

from apps.bulk.models import Job, Outcome, Source
from apps.bulk.row_plan import Step
from apps.duplicates import lookalike_search
from apps.identifiers import ark
from apps.search import identifier_keys
from apps.sections.models import Section

SAME = "same"
DIFFERENT = "different"
VERDICTS = (SAME, DIFFERENT)


def point_out(section: Section, steps: Sequence[Step]) -> None:
    """Adds a warning to each step that would mint a lookalike of an existing record.

    If a curator has already called the two the same, the step becomes a duplicate and mints
    nothing. If a curator has called them different, the step gets no warning.
    """
    new = {each.number: each for each in steps if each.outcome == Outcome.MINT and not each.noid}
    found = lookalike_search.lookalikes({number: each.document for number, each in new.items()})
    doubtful = [(new[number], others[0]) for number, others in found.items() if others]
    asked = [_key(verdict, step.content_key) for step, _other in doubtful for verdict in VERDICTS]
    said = dict(Source.objects.filter(section=section, key__in=asked).values_list("key", "noid"))
    for step, other in doubtful:
        step.lookalike = other.noid
        if same := said.get(_key(SAME, step.content_key)):
            step.outcome = Outcome.DUPLICATE
            step.operation = None
            step.noid = same
            step.lookalike = same
            step.message = _("You chose the record that is registered already.")
        elif _key(DIFFERENT, step.content_key) in said:
            step.is_different = True
        else:
            warning = _("This may be %s.") % ark.label(other.noid)
            step.message = f"{warning} {other.reason.label} {step.message}".strip()


def decide(job: Job, verdicts: Mapping[int, str]) -> None:
    """Stores a curator's verdicts, by row number, on whether rows duplicate their lookalikes.

    A verdict holds for any row with the same content, in the section's later files too.
    """
    rows = job.rows.exclude(lookalike="").filter(number__in=verdicts)
    chosen = {_key(verdicts[row.number], row.content_key): row.lookalike for row in rows}
    earlier = [_key(verdict, row.content_key) for row in rows for verdict in VERDICTS]
    Source.objects.filter(section=job.section, key__in=earlier).delete()
    Source.objects.bulk_create(
        (Source(section=job.section, key=key, noid=noid) for key, noid in chosen.items()),
        ignore_conflicts=True,
    )


def _key(verdict: str, content_key: int | None) -> int:
    """Returns the key under which Source stores a verdict on a row's content."""
    return identifier_keys.hashed(verdict, str(content_key))

"""Keeps the records that a curator has ticked on a section's desk, across pages and searches."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from django.db import connection, transaction
from django.db.models import Max, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.bulk import jobs
from apps.bulk.models import Job, Selected
from apps.ledger.refusals import NothingToChange, TooLarge
from apps.records.models import Record
from apps.search.query import Query
from apps.sections.models import Section

MAX_RECORDS = 250_000
# A selection that nobody remembers making should not be acted on.
KEPT_FOR = timedelta(days=1)
_UNSELECT_OTHERS = """
    DELETE FROM bulk_selected WHERE wallet = %s AND section_id = %s
    AND NOT EXISTS (SELECT FROM ({matches}) matches WHERE noid = bulk_selected.noid)
"""
_SELECT_MATCHES = """
    INSERT INTO bulk_selected (wallet, section_id, noid)
    SELECT %s, %s, noid FROM ({matches}) matches ON CONFLICT DO NOTHING
"""
_COPY_TO_JOB = """
    INSERT INTO bulk_jobrecord (job_id, noid)
    SELECT %s, noid FROM bulk_selected WHERE wallet = %s AND section_id = %s
"""


@dataclass(frozen=True)
class Selection:
    """One curator's selection of one section's records."""

    wallet: str
    section: Section

    @property
    def noids(self) -> QuerySet[Selected, Any]:
        return self._rows().values_list("noid", flat=True)

    def count(self) -> int:
        return self._rows().count()

    def records(self) -> QuerySet[Record]:
        """Returns the selected records that the section still keeps."""
        return Record.objects.filter(section=self.section, noid__in=self.noids)

    @transaction.atomic
    def tick(self, shown: Collection[str], ticked: Collection[str]) -> None:
        """Selects the ticked records of a page, and leaves out the others that it showed."""
        self._rows().filter(noid__in=set(shown) - set(ticked)).delete()
        own = Record.objects.filter(section=self.section, noid__in=ticked)
        Selected.objects.bulk_create(
            (
                Selected(wallet=self.wallet, section=self.section, noid=noid)
                for noid in own.values_list("noid", flat=True)
            ),
            ignore_conflicts=True,
        )

    @transaction.atomic
    def replace_with(self, sought: Query) -> None:
        """Selects all that a search of the section finds now, and nothing else."""
        matches, parameters = sought.matching().select("noid")
        own: list[Any] = [self.wallet, self.section.id, *parameters]
        with connection.cursor() as cursor:
            limited = f"SELECT count(*) FROM ({matches} LIMIT {MAX_RECORDS + 1}) matches"
            if cursor.execute(limited, parameters).fetchone()[0] > MAX_RECORDS:
                raise TooLarge(_("You can select 250,000 records at most. Add a filter."))
            # The search may itself be of the selection, so that is not emptied first.
            cursor.execute(_UNSELECT_OTHERS.format(matches=matches), own)
            cursor.execute(_SELECT_MATCHES.format(matches=matches), own)

    def clear(self) -> None:
        self._rows().delete()

    @transaction.atomic
    def start(self, kind: Job.Kind, title: str, options: dict[str, Any]) -> Job:
        """Starts a job on the records that are selected now.

        The selection itself stays until the job is signed, in case its preview is cancelled.
        """
        if not self._rows().exists():
            raise NothingToChange(_("No record is selected. Tick some on your desk first."))
        job = jobs.start(self.wallet, self.section, kind, title, options | {"of_selection": True})
        with connection.cursor() as cursor:
            cursor.execute(_COPY_TO_JOB, [job.id, self.wallet, self.section.id])
        return job

    def _rows(self) -> QuerySet[Selected]:
        return Selected.objects.filter(wallet=self.wallet, section=self.section)


def clear_after(job: Job) -> None:
    """Unticks the records of a job that has been signed."""
    own = Selected.objects.filter(wallet=job.signer, section=job.section_id)
    own.filter(noid__in=job.selected.values("noid")).delete()


def forget_old() -> None:
    """Deletes the selections to which nothing has been added for KEPT_FOR."""
    latest = Selected.objects.values_list("wallet", "section").annotate(latest=Max("time"))
    for wallet, section, _time in latest.filter(latest__lt=timezone.now() - KEPT_FOR):
        Selected.objects.filter(wallet=wallet, section=section).delete()

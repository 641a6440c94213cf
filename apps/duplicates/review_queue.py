"""The queue of likely duplicates among public records, and the scan that fills it."""

from collections.abc import Iterable

from django.db import transaction
from django.db.models import F, Q, QuerySet

from apps.duplicates import lookalike_search
from apps.duplicates.models import Suspicion
from apps.history import job_bookmarks
from apps.history.models import Version
from apps.records.models import Status
from apps.sections.models import Section


def scan() -> None:
    job_bookmarks.follow("duplicates", _look_again)


def queue(section: Section) -> QuerySet[Suspicion]:
    """A pair within the section comes once, from its newer record."""
    own = Suspicion.objects.filter(is_dismissed=False, record__section=section)
    is_older = Q(record__created__lt=F("other__created")) | Q(
        record__created=F("other__created"), record__lt=F("other")
    )
    both_public = own.filter(record__status=Status.PUBLIC, other__status=Status.PUBLIC)
    return both_public.exclude(is_older, other__section=section).order_by("-score", "id")


def dismiss(pairs: Iterable[tuple[str, str]]) -> None:
    """For the first of each pair's custodian, who may keep the second too."""
    Suspicion.objects.bulk_create(
        (Suspicion(record_id=own, other_id=other, is_dismissed=True) for own, other in set(pairs)),
        update_conflicts=True,
        unique_fields=["record", "other"],
        update_fields=["is_dismissed"],
    )


@transaction.atomic
def _look_again(versions: list[Version]) -> None:
    records = job_bookmarks.records_of(versions)
    Suspicion.objects.filter(
        Q(record__in=records) | Q(other__in=records), is_dismissed=False
    ).delete()
    found = lookalike_search.lookalikes(
        {each.noid: each.document for each in records if each.is_public}
    )
    Suspicion.objects.bulk_create(
        (
            Suspicion(record_id=one, other_id=other, score=each.score, reason=each.reason)
            for noid, lookalikes in found.items()
            for each in lookalikes
            if each.is_likely
            for one, other in ((noid, each.noid), (each.noid, noid))
        ),
        ignore_conflicts=True,
    )

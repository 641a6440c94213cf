"""Keeps the queue of likely duplicates among public records, and runs the scan that fills it."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from django.db import transaction
from django.db.models import F, Q, QuerySet

from apps.duplicates import lookalike_search
from apps.duplicates.models import Suspicion
from apps.history import job_bookmarks
from apps.history.models import Version
from apps.records.models import Status
from apps.sections.models import Section

MAX_MERGED_AT_ONCE = 5000


def scan() -> None:
    """Looks for duplicates of the records that have changed since the last scan."""
    job_bookmarks.follow("duplicates", _look_again)


def queue(section: Section) -> QuerySet[Suspicion]:
    """Returns the pairs of public records that a section has yet to review, the likeliest first.

    A pair with both records in the section is listed once, under its newer record.
    """
    own = Suspicion.objects.filter(is_dismissed=False, record__section=section)
    is_older = Q(record__created__lt=F("other__created")) | Q(
        record__created=F("other__created"), record__lt=F("other")
    )
    both_public = own.filter(record__status=Status.PUBLIC, other__status=Status.PUBLIC)
    both_shown = both_public.filter(record__is_suppressed=False, other__is_suppressed=False)
    return both_shown.exclude(is_older, other__section=section).order_by("-score", "id")


def decide(section: Section, verdicts: Mapping[str, Any]) -> list[tuple[str, str]]:
    """Dismisses the pairs called different, and returns the others as loser and winner, to merge.

    A verdict is keyed "pair_" and the pair's id. It is "different", or the side that stays.
    """
    said = {
        int(key[5:]): verdicts[key] for key in verdicts if re.fullmatch("pair_[0-9]{1,18}", key)
    }
    different = []
    to_merge = []
    pairs = queue(section).filter(id__in=said)
    for number, own, other, keeper in pairs.values_list("id", "record", "other", "other__section"):
        if said[number] == "different":
            different.append((own, other))
        elif said[number] == "other":
            to_merge.append((own, other))
        elif said[number] == "record" and keeper == section.id:
            to_merge.append((other, own))
    dismiss(different)
    return to_merge


def within(section: Section) -> QuerySet[Suspicion]:
    """Returns the queue's pairs in which the section keeps both records."""
    return queue(section).filter(other__section=section)


def newer_into_older(section: Section) -> list[tuple[str, str]]:
    """Returns the likeliest pairs within a section, each with its newer record first."""
    return list(within(section).values_list("record", "other")[:MAX_MERGED_AT_ONCE])


def dismiss(pairs: Iterable[tuple[str, str]]) -> None:
    """Marks each pair as not duplicates, for the section that keeps its first record.

    That section may keep the second record too.
    """
    Suspicion.objects.bulk_create(
        (Suspicion(record_id=own, other_id=other, is_dismissed=True) for own, other in set(pairs)),
        update_conflicts=True,
        unique_fields=["record", "other"],
        update_fields=["is_dismissed"],
    )


@transaction.atomic
def _look_again(versions: list[Version]) -> None:
    """Works out afresh the suspected duplicates of the records that these versions belong to.

    Pairs that were dismissed stay dismissed.
    """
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

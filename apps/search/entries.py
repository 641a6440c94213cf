"""Writes and deletes records' search entries, and keeps the facets' tallies equal to them."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from copy import copy
from typing import Any

from django.db import connection

from apps.history.models import Version
from apps.ledger.bulk_insert import copy_into
from apps.ledger.contract import POSITIONS_PER_BLOCK
from apps.records import documents, private_texts
from apps.records.models import Record, Status
from apps.search import facet_values, terms
from apps.search.models import Entry, EntryColumns, FacetTally, UnlistedEntry
from apps.sections.models import Section

MAX_SIGNERS = 200
COUNTED = ("section", "status", *facet_values.NAMES, "missing")
COLUMNS = ("noid", "place", "terms", "title", "issued", "created", *COUNTED)
_TABLES: dict[bool, type[EntryColumns]] = {True: Entry, False: UnlistedEntry}
_ADD_TO_TALLIES = """
    INSERT INTO search_facettally AS tally (section, is_listed, status, facet, value, records)
    SELECT * FROM unnest(%s::int8[], %s::bool[], %s::text[], %s::text[], %s::text[], %s::int8[])
    ON CONFLICT (section, is_listed, status, facet, value)
    DO UPDATE SET records = tally.records + excluded.records
"""
# How many entries were added or deleted, by whether they are listed and by their COUNTED values.
Changes = Counter[tuple[Any, ...]]


def write(records: Sequence[Record], places: Mapping[str, int]) -> None:
    """Adds the entries of records that have none. `places` gives each one's last change."""
    if not records:
        return
    authority_of = dict(Section.objects.values_list("id", "authority"))
    signers = _signers([each.noid for each in records if each.version > 1])
    changes: Changes = Counter()

    def rows(some: list[Record], is_listed: bool) -> Iterator[tuple[Any, ...]]:
        for record in some:
            document = documents.understood(record.document)
            counted = _counted_values(record, document)
            changes[is_listed, *counted] += 1
            yield (
                record.noid,
                places[record.noid],
                terms.vector(record, authority_of[record.section_id], signers.get(record.noid, ())),
                facet_values.sorted_title(document),
                facet_values.sorted_date(document),
                record.created,
                *counted,
            )

    listed = [each for each in records if _is_listed(each)]
    unlisted = [copy(each) for each in records if not _is_listed(each)]
    private_texts.reveal(unlisted)
    for is_listed, some in ((True, listed), (False, unlisted)):
        if some:
            copy_into(_TABLES[is_listed], COLUMNS, rows(some, is_listed))
    _tally(changes)


def forget(noids: Collection[str]) -> None:
    """Deletes records' entries, listed or not."""
    changes: Changes = Counter()
    with connection.cursor() as cursor:
        for is_listed, model in _TABLES.items():
            table = model._meta.db_table
            deleting = f"DELETE FROM {table} WHERE noid = ANY(%s) RETURNING {', '.join(COUNTED)}"
            cursor.execute(deleting, [list(noids)])
            changes.subtract((is_listed, *row) for row in cursor.fetchall() if row[0] is not None)
    _tally(changes)
    if changes:
        FacetTally.objects.filter(section__in={key[1] for key in changes}, records=0).delete()


def rewrite(records: Sequence[Record]) -> None:
    """Writes the entries of stored records afresh, as they are now."""
    latest = {each.noid: each.version for each in records}
    versions = Version.objects.filter(record__in=latest, version__in=set(latest.values()))
    places = {
        noid: block * POSITIONS_PER_BLOCK + position
        for noid, number, block, position in versions.order_by().values_list(
            "record", "version", "block", "position"
        )
        if number == latest[noid]
    }
    forget(latest)
    write(records, places)


def _is_listed(record: Record) -> bool:
    return record.status not in (Status.RESERVED, Status.RETIRED) and not record.is_withheld


def _counted_values(record: Record, document: documents.Document) -> tuple[Any, ...]:
    """Returns a record's values for the COUNTED columns."""
    missing = "" if record.is_withheld else facet_values.missing(document)
    return record.section_id, record.status_name, *facet_values.of(document).values(), missing


def _signers(noids: list[str]) -> dict[str, list[str]]:
    """Returns the wallets that have signed versions of each record, up to MAX_SIGNERS."""
    signers: dict[str, list[str]] = defaultdict(list)
    versions = Version.objects.filter(record__in=noids).order_by("signer")
    for noid, signer in versions.values_list("record", "signer").distinct():
        if len(signers[noid]) < MAX_SIGNERS:
            signers[noid].append(signer)
    return signers


def _tally(changes: Changes) -> None:
    """Adds changes in the number of entries to the tally of each of their values."""
    steps: Changes = Counter()
    for (is_listed, section, status, *values), count in changes.items():
        for facet, value in zip(COUNTED[1:], (status, *values), strict=True):
            if value:
                steps[section, is_listed, status, facet, value] += count
    if rows := [(*key, count) for key, count in steps.items()]:
        with connection.cursor() as cursor:
            cursor.execute(_ADD_TO_TALLIES, list(map(list, zip(*rows, strict=True))))

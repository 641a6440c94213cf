"""Adds to the index of identifiers the keys by which lookalike records are found."""

from apps.duplicates.matcher import candidate_keys
from apps.duplicates.matcher.matching import comparable
from apps.duplicates.matcher.profiles import Outline
from apps.records.models import Record
from apps.search.index import kind_of_key


@kind_of_key
def _candidate_keys(record: Record) -> set[int]:
    """Returns the keys by which a record's duplicates are found: of its files and description.

    The search app already indexes the keys of identifiers and links.
    """
    document = comparable(record.document)
    return candidate_keys.of_files(document) | candidate_keys.near(Outline.of(document))

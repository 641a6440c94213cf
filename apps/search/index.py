"""Keeps the search entries and the identifier keys in step with the records."""

from collections.abc import Callable, Collection, Iterator, Sequence
from typing import Any

from django.db import connection

from apps.history.indexes import index
from apps.ledger.bulk_insert import copy_into
from apps.records.models import Record
from apps.records.projector import Revision
from apps.search import entries, identifier_keys
from apps.search import identifier_claims as identifier_claims  # which registers its index
from apps.search.models import Key

BULK = 1000
# Merging new words into the index costs nearly as much for a few records as for many. Searches
# read what is not merged yet one by one, until autovacuum or the next small change merges it.
_FOR_BULK = "SET LOCAL gin_pending_list_limit = '32MB'; SET LOCAL work_mem = '64MB'"
_FORGET_KEYS = """
    DELETE FROM search_key WHERE (key, noid) IN (SELECT * FROM unnest(%s::bigint[], %s::text[]))
"""
KeysOf = Callable[[Record], set[int]]
_kinds: list[KeysOf] = []


def _forget_keys(noids: Collection[str]) -> None:
    Key.objects.filter(noid__in=noids).delete()


@index("search", entries.forget, needs_history=False)
def project(revisions: Sequence[Revision], **kwargs: Any) -> None:
    """Rewrites the search entries of changed records."""
    latest = {each.record.noid: each for each in revisions}
    if changed := [each.record.noid for each in revisions if each.before]:
        entries.forget(changed)
    if len(latest) >= BULK:
        with connection.cursor() as cursor:
            cursor.execute(_FOR_BULK)
    places = {noid: each.event.place for noid, each in latest.items()}
    entries.write([each.record for each in latest.values()], places)


def kind_of_key(keys_of: KeysOf) -> KeysOf:
    """Registers a function that gives more keys to index each record under.

    All kinds are written at once, so that the database stores some while others are made.
    """
    _kinds.append(keys_of)
    return keys_of


@kind_of_key
def _identifying_keys(record: Record) -> set[int]:
    """Returns the keys of a record's digest, identifiers and links, and of those it mentions."""
    return {
        identifier_keys.of_digest(bytes(record.digest)),
        *identifier_keys.of_document(record.document),
    }


def _keys_of(record: Record | None) -> set[int]:
    """Returns a record's keys of every registered kind, or none if it shows no document."""
    return {key for kind in _kinds for key in kind(record)} if record and record.document else set()


@index("identifiers", _forget_keys, needs_history=False)
def _rekey(revisions: Sequence[Revision]) -> None:
    """Stores the keys that changed records have gained, and deletes the keys they have lost."""
    earliest = {each.record.noid: each.before for each in reversed(revisions)}
    gone: list[tuple[int, str]] = []

    def gained() -> Iterator[tuple[int, str]]:
        for noid, record in {each.record.noid: each.record for each in revisions}.items():
            old = _keys_of(earliest[noid])
            new = _keys_of(record)
            gone.extend((key, noid) for key in old - new)
            yield from ((key, noid) for key in new - old)

    copy_into(Key, ["key", "noid"], gained())
    if gone:
        with connection.cursor() as cursor:
            cursor.execute(_FORGET_KEYS, list(map(list, zip(*gone, strict=True))))

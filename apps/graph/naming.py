"""Which record an ARK, another identifier or an address means, when several list it.

An ARK of the consortium means its own record. Anything else means the first record to claim it.
"""

from collections.abc import Collection, Sequence

from apps.graph import statements
from apps.graph.statements import Statement
from apps.likeness.profiles import identifying
from apps.records.models import Record, Status
from apps.search import claims, holders, keys
from apps.search.arks import OwnArks

# An address that more records than this have, such as a home page, is the name of none.
MAX_HOLDERS = 10
# An identifier that more have, such as a journal's ISSN, would take too long to rank.
MAX_RANKED = 200


def records_named(stated: Sequence[Statement]) -> dict[int, Record]:
    """The record that each statement means, by the statement's key."""
    if not stated:
        return {}
    own_arks = OwnArks()
    ours = {each.key: found for each in stated if (found := own_arks.of(each.pid))}
    first = _first_claimants(
        {each.key for each in stated} - ours.keys(),
        addresses={each.key for each in stated if not each.pid},
    )
    # A hidden record's identifier leads to no record, and so not to a later claimant's.
    named = {key: record for key, record in first.items() if not record.is_hidden}
    spellings = {key: [each.noid for each in ark.spellings()] for key, ark in ours.items()}
    shown = Record.objects.exclude(status__in=[Status.RESERVED, Status.RETIRED])
    records = shown.in_bulk({noid for noids in spellings.values() for noid in noids})
    for key, noids in spellings.items():
        if noid := next(filter(records.__contains__, noids), None):
            named[key] = records[noid]
    return named


def rightful_names(family: Sequence[Record]) -> set[int]:
    """The keys of those records' names, without those that mean some other record."""
    own_arks = OwnArks()
    listed = (pid for each in family for pid in identifying(each.document))
    names = {key for each in family for key in statements.names_of(each)}
    names -= {keys.of_pid(pid) for pid in listed if own_arks.of(pid)}
    names -= {key for key, record in _first_claimants(names).items() if record not in family}
    return names | {statements.key_of_ark(each.ark) for each in family}


def _first_claimants(wanted: set[int], addresses: Collection[int] = ()) -> dict[int, Record]:
    rankable = [
        key
        for key, noids in holders.of(wanted, MAX_RANKED + 1).items()
        if len(noids) <= (MAX_HOLDERS if key in addresses else MAX_RANKED)
    ]
    ranked = claims.holders(rankable, MAX_HOLDERS) if rankable else {}
    records = Record.objects.in_bulk({noid for noids in ranked.values() for noid in noids})
    names = {noid: _names_even_if_hidden(record) for noid, record in records.items()}
    first = {}
    for key, noids in ranked.items():
        bearers = [records[noid] for noid in noids if key in names.get(noid, ())]
        if unmerged := claims.without_merged(bearers):
            first[key] = unmerged[0]
    return first


def _names_even_if_hidden(record: Record) -> set[int]:
    unsealed = Record(noid=record.noid, document=record.sealed) if record.is_hidden else record
    return statements.names_of(unsealed)

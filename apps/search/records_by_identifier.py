"""Looks up which records hold a key, which is the hash of an identifier or an address."""

import sys
from collections import defaultdict
from collections.abc import Iterable

from django.db import connection

_HOLDERS = """
    SELECT wanted.key, holder.noid FROM unnest(%s::int8[]) wanted (key),
    LATERAL (SELECT noid FROM search_key WHERE key = wanted.key LIMIT %s) holder
"""


def of(keys: Iterable[int], limit: int) -> dict[int, list[str]]:
    """Returns, for each key, the noids of up to `limit` records that hold it, of any status."""
    found = defaultdict(list)
    with connection.cursor() as cursor:
        cursor.execute(_HOLDERS, [list(keys), limit])
        for key, noid in cursor.fetchall():
            found[key].append(sys.intern(noid))
    return found

"""Which records hold a key."""

import sys
from collections import defaultdict
from collections.abc import Iterable

from django.db import connection

_HOLDERS = """
    SELECT wanted.key, holder.noid FROM unnest(%s::int8[]) wanted (key),
    LATERAL (SELECT noid FROM search_key WHERE key = wanted.key LIMIT %s) holder
"""


def of(keys: Iterable[int], limit: int) -> dict[int, list[str]]:
    """Up to `limit` noids for each, whatever their status."""
    found = defaultdict(list)
    with connection.cursor() as cursor:
        cursor.execute(_HOLDERS, [list(keys), limit])
        for key, noid in cursor.fetchall():
            found[key].append(sys.intern(noid))
    return found

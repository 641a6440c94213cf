"""Takes PostgreSQL advisory locks by name.

A lock ends with its connection, so a crash leaves none.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connection


def take_turn(name: str) -> None:
    """Waits for the named database lock, and holds it until the transaction ends."""
    _call("pg_advisory_xact_lock", name)


@contextmanager
def held(name: str) -> Iterator[None]:
    """Waits for the named database lock, and holds it for the length of a `with` block."""
    _call("pg_advisory_lock", name)
    try:
        yield
    finally:
        _call("pg_advisory_unlock", name)


@contextmanager
def alone(name: str) -> Iterator[bool]:
    """Tries to hold the named database lock for a `with` block, and yields whether it got it.

    It does not wait: if another connection has the lock, it yields False at once.
    """
    is_alone = _call("pg_try_advisory_lock", name)
    try:
        yield is_alone
    finally:
        if is_alone:
            _call("pg_advisory_unlock", name)


def _call(function: str, name: str) -> bool:
    """Calls one of PostgreSQL's advisory lock functions on the hash of a lock's name."""
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {function}(hashtextextended(%s, 0))", [name])
        return bool(cursor.fetchone()[0])

"""Tells a database that is out of order from one that refuses some data."""

import django.db
import psycopg

# The classes of PostgreSQL's error codes that say nothing about the data.
_OUT_OF_ORDER = (
    "08",  # the connection was lost
    "25",  # the server is read-only
    "28",  # the password was refused
    "3D",  # the database is gone
    "40",  # a deadlock
    "53",  # the disk or the memory is full
    "55",  # a lock was not to be had
    "57",  # the server is stopping or starting, or the query was cancelled
    "58",  # the disk failed
)
_CONNECTION_ERRORS = (
    psycopg.OperationalError,
    psycopg.InterfaceError,
    django.db.OperationalError,
    django.db.InterfaceError,
)


def is_outage(error: BaseException) -> bool:
    """Tells whether an error means that the database is out of order, so a later try may succeed.

    The exception's class is not enough: a value too large for an index is an OperationalError too.
    """
    cause = error.__cause__ if isinstance(error, django.db.Error) else error
    if code := getattr(cause, "sqlstate", None):
        return str(code).startswith(_OUT_OF_ORDER)
    return isinstance(error, _CONNECTION_ERRORS)


def describe(error: BaseException) -> str:
    """Returns an error's type and message as a short ASCII line, which any database can store."""
    return ascii(f"{type(error).__name__}: {error}"[:300])[1:-1]

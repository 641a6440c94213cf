"""Gives each test the copy of the founded consortium, without indexing it afresh each time."""

from django.db import connection

from tests.support.portal import Portal


class FoundedCopy:
    """The first test indexes the chain for real. Later ones get the rows that this wrote."""

    def __init__(self):
        self._rows = None

    def portal(self, chain):
        if self._rows is not None:
            self._load()
            return Portal(chain)
        before = _every_table()
        portal = Portal(chain)
        self._rows = {
            table: rows
            for table, rows in _every_table().items()
            # Heartbeats and the node's state must be of now, so they are not kept.
            if rows != before[table] and table not in ("ledger_pulse", "ledger_registry")
        }
        return portal

    def _load(self):
        statements = [
            f"DELETE FROM {table}; "
            f"INSERT INTO {table} SELECT * FROM json_populate_recordset(NULL::{table}, %s)"
            for table in self._rows
        ]
        with connection.cursor() as cursor:
            cursor.execute("; ".join(statements), list(self._rows.values()))


def _every_table():
    with connection.cursor() as cursor:
        return {
            table: cursor.execute(f"SELECT json_agg(each)::text FROM {table} each").fetchone()[0]
            for table in connection.introspection.table_names()
        }

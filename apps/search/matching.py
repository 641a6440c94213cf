"""Runs a search's SQL: finds its matching entries, counts them by facet, and puts them in order."""

from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from django.db import connection, transaction

from apps.search.entries import COLUMNS, COUNTED

LISTED = "search_entry"
_ROW = ", ".join(COLUMNS)
ALL = f"(SELECT {_ROW} FROM search_entry UNION ALL SELECT {_ROW} FROM search_unlistedentry)"
# Each has an index.
ORDERS = {
    "updated": "place",
    "-updated": "place DESC",
    "created": "created, place",
    "-created": "created DESC, place DESC",
    "title": "title, place",
    "-title": "title DESC, place DESC",
    "issued": "issued, place",
    "-issued": "issued DESC NULLS LAST, place DESC",
}
RANKED = "is_exact DESC, rank DESC, place DESC"
# How many entries are read in order, before it is quicker to find every match and sort those.
READ_IN_ORDER = 20_000
SAMPLED = 1000

# For each counted column, the number of entries that have each value.
Counts = dict[str, Counter[str]]


class Window(NamedTuple):
    """Which of the matches to list, in what order."""

    order: str
    size: int
    offset: int = 0
    beyond: str = "true"
    """A condition on `place`, for a page that starts at a cursor."""

    @property
    def sql(self) -> str:
        return f"ORDER BY {self.order} LIMIT {self.size:d} OFFSET {self.offset:d}"


class Survey(NamedTuple):
    """What one pass over some matches found. Each row is a noid and its place."""

    count: int  # type: ignore[assignment]
    rows: list[tuple[str, int]]
    counts: Counts


@dataclass
class Matching:
    """The entries of a table that have some terms and meet some other conditions."""

    table: str
    terms: str
    """The tsquery that every match meets."""
    exact_terms: str
    """The tsquery of those that have the very words that were typed."""
    conditions: list[str] = field(default_factory=list)
    parameters: list[Any] = field(default_factory=list)
    period: str = "true"
    """A condition on `issued` that every match meets, from which an order by date can start."""

    def require(self, condition: str, *parameters: Any) -> None:
        self.conditions.append(condition)
        self.parameters += parameters

    def select(self, columns: str, terms: str = "", table: str = "") -> tuple[str, list[Any]]:
        """Returns the SQL that selects some columns of the matches, and its parameters."""
        conditions = " AND ".join(["terms @@ %s::tsquery", *self.conditions])
        sql = f"SELECT {columns} FROM {table or self.table} entry WHERE {conditions}"
        return sql, [terms or self.terms, *self.parameters]

    def some(self, columns: str, limit: int) -> list[Any]:
        """Returns some columns of a few of the matches, however many or few there are.

        Common matches are met among the latest entries. Rare ones are quick to get from the index,
        though the planner would sooner read the whole table in the hope of early luck.
        """
        latest = f"(SELECT * FROM {self.table} entry ORDER BY place DESC LIMIT {SAMPLED})"
        sql, parameters = self.select(columns, table=latest)
        if rows := _fetch(f"{sql} LIMIT {limit}", parameters):
            return rows
        sql, parameters = self.select(columns)
        return _fetch(f"{sql} LIMIT {limit}", parameters, by_index=True)

    def exists(self) -> bool:
        return bool(self.some("1", 1))

    def total(self) -> int:
        return int(_fetch(*self.select("count(*)"))[0][0])

    def survey(
        self,
        limit: int,
        window: Window,
        counted: Collection[str],
        ranks: tuple[str, Any, Any] = ("%s", 0, 0),
    ) -> Survey:
        """Counts up to `limit` matches, in all and by column, and lists a window of those.

        Exact matches are taken first, so that the limit drops none of them for an inexact one.
        `ranks` is the SQL of a match's rank, and its parameter for an exact and an inexact match.
        """
        rank, of_exact, of_inexact = ranks
        columns = f"noid, place, title, issued, created, {', '.join(COUNTED)}, {rank} AS rank"
        found, parameters = self.select(f"{columns}, true AS is_exact", self.exact_terms)
        parameters = [of_exact, *parameters]
        if self.exact_terms != self.terms:
            others, more = self.select(f"{columns}, false")
            found = f"""({found} LIMIT {limit})
                UNION ALL ({others} AND NOT terms @@ %s::tsquery LIMIT {limit})"""
            parameters += [of_inexact, *more, self.exact_terms]
        listed = f"SELECT json_build_array(noid, place) FROM found WHERE {window.beyond}"
        sql = f"""WITH found AS MATERIALIZED ({found} LIMIT {limit}) SELECT
            (SELECT count(*) FROM found), ARRAY({listed} {window.sql}), {_counting(counted)}"""
        ((count, rows, groups),) = _fetch(sql, parameters)
        counts: Counts = defaultdict(Counter)
        for *values, number in groups:
            for name, value in zip(counted, values, strict=True):
                if value:
                    counts[name][str(value)] += number
        return Survey(count, [(noid, place) for noid, place in rows], counts)

    def in_order(self, window: Window) -> list[tuple[str, int]]:
        """Lists a window of the matches, however many there are.

        The planner would read the order's index until it had enough. That takes seconds if the
        matches are all at its far end, as an old section's are, so only its start is read.
        """
        period = self.period if window.order.startswith("issued") else "true"
        start = f"""(SELECT * FROM {self.table} entry WHERE {window.beyond} AND {period}
            ORDER BY {window.order} LIMIT {READ_IN_ORDER + 2 * window.offset})"""
        sql, parameters = self.select("noid, place", table=start)
        rows = _fetch(f"{sql} {window.sql}", parameters)
        return rows if len(rows) == window.size else self.all_sorted(window)

    def all_sorted(self, window: Window) -> list[tuple[str, int]]:
        """Finds every match, sorts them, and lists a window of them."""
        sql, parameters = self.select("noid, place, title, issued, created")
        found = f"WITH found AS MATERIALIZED ({sql} AND {window.beyond})"
        return _fetch(f"{found} SELECT noid, place FROM found {window.sql}", parameters)


def _counting(counted: Collection[str]) -> str:
    """Returns the SQL for an array with a row for each value of each column, and its count."""
    if not counted:
        return "'{}'::json[]"
    columns = ", ".join(counted)
    groups = f"FROM found GROUP BY GROUPING SETS ({columns})"
    return f"ARRAY(SELECT json_build_array({columns}, count(*)) {groups})"


def _fetch(sql: str, parameters: list[Any], by_index: bool = False) -> list[Any]:
    """Runs a query with enough memory to list a million matches, and not only their pages.

    It runs in one process, since a parallel plan lists every match before it heeds a limit.
    """
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(
            f"""SET LOCAL work_mem = '32MB'; SET LOCAL max_parallel_workers_per_gather = 0;
                SET LOCAL enable_seqscan = {not by_index}"""
        )
        cursor.execute(sql, parameters)
        return list(cursor.fetchall())

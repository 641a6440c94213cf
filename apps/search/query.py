"""Reads a search's parameters, and finds the records."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from apps.identifiers import target_urls
from apps.records import page_size_limit
from apps.records.models import Record
from apps.search import (
    facets,
    filters,
    identifier_keys,
    matching,
    reindexing,
    syntax,
    terms,
    typed_identifiers,
)
from apps.search.filters import BadQuery as BadQuery
from apps.search.matching import Matching, Survey, Window
from apps.search.models import Key
from apps.search.own_arks import OwnArks
from apps.search.syntax import Term
from apps.search.typed_identifiers import ark_in as ark_in
from apps.sections.models import Section

MAX_LENGTH = 2000
MAX_WORDS = 100
# Ranking and counting read every match, so they stop at this many.
MAX_RANKED = 10_000
FILTERS = (
    *terms.BY_FIELD,
    "authority",
    "section",
    "owner",
    "year",
    "status",
    "language",
    "license",
    "access",
    "signer",
    "missing",
)
_LATEST_FIRST = "-updated"
_EXPORTED_AT_ONCE = 1000


@dataclass(frozen=True)
class Results:
    """One page of search results, with the number of matches and the next page's cursor."""

    records: list[Record]
    count: int
    """The number of matches. If they are capped it is MAX_RANKED + 1, unless asked to be exact."""
    cursor: int | None
    """Where the next page starts."""
    facets: "dict[str, list[facets.Value]]" = field(default_factory=dict)
    is_capped: bool = False
    """Whether there were too many matches to rank them all, and to count them all by facet."""


@dataclass
class Query:
    """A parsed search: the words, filters and identifiers that a record must match."""

    phrases: list[list[str]] = field(default_factory=list)
    """Plain words, and runs of words that must stand together."""
    filters: dict[str, object] = field(default_factory=lambda: {"status": "public"})
    key_sets: list[list[int]] = field(default_factory=list)
    """Sets of identifier keys. A record matches only if it holds a key from each set."""
    noid: str | None = None
    claimants: list[str] = field(default_factory=list)
    """The first noids to claim the identifier that is sought, which rank in that order."""
    choices: list[list[Term]] = field(default_factory=list)
    """The terms that use an operator. A record must match one term of each list."""
    years: list[tuple[int, int]] = field(default_factory=list)
    among: list[QuerySet[Any, Any]] = field(default_factory=list)
    """Queries for one column of noids. A record must be in each."""
    sort: str = ""
    with_unlisted: bool = False
    """Whether reserved and withheld records are sought too, as only their keepers may."""

    @property
    def all_choices(self) -> list[list[Term]]:
        return [[Term(tuple(phrase))] for phrase in self.phrases] + self.choices

    @property
    def has_words(self) -> bool:
        """Tells whether the search looks for any word, and so can be ordered by relevance."""
        sought = (term for choice in self.all_choices for term in choice)
        return any(term.words and not term.is_excluded for term in sought)

    def run(
        self, size: int, cursor: int | None = None, exact: bool = False, counted: Sequence[str] = ()
    ) -> Results:
        """Returns a page of results, with the number of matches and the facets named in `counted`.

        With no `sort`, results are ordered by relevance if there are words, by who claimed it first
        if an identifier is sought, and otherwise by their last change, newest first.
        """
        order = self._order()
        if order.startswith("place"):
            beyond = f"place {'>' if order == 'place' else '<'} {cursor:d}" if cursor else "true"
            return self._results(Window(order, size + 1, 0, beyond), counted, exact, by_place=True)
        return self._results(Window(order, size + 1, cursor or 0), counted, exact)

    def run_from(self, offset: int, size: int, counted: Sequence[str] = ()) -> Results:
        """Returns what `run` does, for a list with numbered pages. Its cursor is an offset."""
        return self._results(Window(self._order(), size + 1, offset), counted, exact=False)

    def every(self) -> Iterator[Record]:
        """Yields every matching record, however many there are, the last changed first."""
        matches = self.matching()
        window = Window(matching.ORDERS[_LATEST_FIRST], _EXPORTED_AT_ONCE)
        while rows := matches.in_order(window):
            del rows[page_size_limit.how_many_fit([row[0] for row in rows]) :]
            records = Record.objects.prefetch_related("section").in_bulk([row[0] for row in rows])
            yield from (records[noid] for noid, _place in rows if noid in records)
            window = window._replace(beyond=f"place < {rows[-1][1]:d}")

    def matching(self) -> Matching:
        """Returns the search as conditions on a table of entries."""
        table = matching.ALL if self.with_unlisted else matching.LISTED
        matches = Matching(table, self._tsquery(with_forms=True), self._tsquery(with_forms=False))
        if self.noid:
            matches.require("noid = %s", self.noid)
        for keys in self.key_sets:
            matches.require(
                "noid IN (SELECT noid FROM search_key WHERE key = ANY(%s::int8[]))", keys
            )
        if re.fullmatch("-?[0-9]{4}", year := str(self.filters.get("year"))):
            matches.period = _period(int(year), int(year))
        for first, last in self.years:
            matches.period = _period(first, last)
            matches.require(matches.period)
        for noids in self.among:
            sql, parameters = noids.query.sql_with_params()
            matches.require(f"noid IN ({sql})", *parameters)
        return matches

    def _tsquery(self, with_forms: bool) -> str:
        wanted = [
            f"({' | '.join(term.tsquery(with_forms) for term in choice)})"
            for choice in self.all_choices
        ]
        passed = [f"'{terms.filter_term(name, value)}'" for name, value in self.filters.items()]
        return " & ".join([*wanted, *passed])

    def _order(self) -> str:
        if not self.sort and (self.has_words or self.claimants):
            return matching.RANKED
        return matching.ORDERS[self.sort or _LATEST_FIRST]

    def _ranks(self) -> tuple[str, Any, Any]:
        """Returns the SQL of a match's rank, and its parameter for exact and inexact matches."""
        if self._order() != matching.RANKED:
            return "%s", 0, 0
        if self.claimants:
            return "coalesce(array_position(%s::text[], noid), 0)", self.claimants[::-1], None
        sought = [term for choice in self.all_choices for term in choice]
        # Ranked by each word's own weight. Joined by &, only their nearness would count.
        of_exact, of_inexact = (
            " | ".join(each for term in sought for each in term.ranked_lexemes(with_forms))
            for with_forms in (False, True)
        )
        return "ts_rank(terms, %s::tsquery, 1)", of_exact, of_inexact

    def _results(
        self, window: Window, counted: Sequence[str], exact: bool, by_place: bool = False
    ) -> Results:
        """Loads the records of a window that is one longer than a page, to tell if more follow."""
        (count, rows, counts), is_capped = self._survey(window, facets.columns_for(counted))
        if is_capped and exact:
            count = self.matching().total()
        size = page_size_limit.how_many_fit([row[0] for row in rows[: window.size - 1]])
        after = None
        if len(rows) > size:
            after = rows[size - 1][1] if by_place else window.offset + size
        noids = [row[0] for row in rows[:size]]
        records = Record.objects.prefetch_related("section__authority").in_bulk(noids)
        # The two reads are not of one moment, so a record may have gone meanwhile.
        found = [records[noid] for noid in noids if noid in records]
        return Results(found, count, after, facets.listed(counted, counts), is_capped)

    def _survey(self, window: Window, columns: list[str]) -> tuple[Survey, bool]:
        """Counts the matches and lists a window of them, and tells whether counting was capped."""
        matches = self.matching()
        is_plain = not self.all_choices and not matches.conditions
        if is_plain and facets.can_be_tallied(self.filters) and not reindexing.is_under_way():
            counts = facets.tallied(self.filters, self.with_unlisted, columns)
            count = counts["status"].total()
            listing = matches.in_order if count > MAX_RANKED else matches.all_sorted
            return Survey(count, listing(window), counts), False
        survey = matches.survey(MAX_RANKED + 1, window, columns, self._ranks())
        is_capped = survey.count > MAX_RANKED
        if is_capped and window.order != matching.RANKED:
            survey = survey._replace(rows=matches.in_order(window))
        return survey, is_capped


def _period(first: int, last: int) -> str:
    """Returns the SQL condition that an entry's date is in a range of years."""
    return f"issued BETWEEN {first * 10_000:d} AND {last * 10_000 + 9999:d}"


def read(parameters: Mapping[str, object], kept_by: Section | None = None) -> Query:
    """Parses a request's search parameters into a Query, or raises BadQuery.

    Given `kept_by`, the search is of all that section's records, and is for its keepers alone.
    """
    given = {}
    for name in ("q", "pid", "url", "sort", *FILTERS):
        given[name] = str(parameters.get(name) or "").replace("\0", " ").strip()
        if len(given[name]) > MAX_LENGTH:
            raise BadQuery(name, _("A search can have 2,000 characters at most."))
    if given["sort"] not in ("", *matching.ORDERS):
        raise BadQuery("sort", _("Choose one of: %s.") % ", ".join(matching.ORDERS))
    query = Query(sort=given["sort"], with_unlisted=bool(kept_by))
    if kept_by:
        query.filters = {}
    for name in filter(given.get, FILTERS):
        if name == "year":
            _add_years(query, *filters.years_in(given[name], name))
        else:
            query.filters[name] = filters.value_of(name, given[name], query.with_unlisted)
    if kept_by:
        query.filters["section"] = kept_by.id
    if given["pid"]:
        _read_pid(query, given["pid"])
    if given["url"]:
        query.key_sets.append([identifier_keys.of_link(given["url"])])
    if given["q"]:
        _read_box(query, given["q"])
    return query


def _add_years(query: Query, first: int, last: int) -> None:
    if first == last and "year" not in query.filters:
        query.filters["year"] = filters.written_year(first)
    else:
        query.years.append((first, last))


def _read_pid(query: Query, text: str) -> None:
    if ours := OwnArks().within(text):
        found = Record.first_named(ours.spellings())
        query.noid = found[0].noid if found else ours.noid
    else:
        query.key_sets.append(typed_identifiers.keys_of(text, with_mentions=False))
        query.claimants = typed_identifiers.claimants(text)


def _read_box(query: Query, text: str) -> None:
    """Adds the search box's text to a query, as a record's name, a key, an identifier or words."""
    if listed := typed_identifiers.noids_listed_in(text):
        query.among.append(Record.objects.filter(noid__in=listed).values_list("noid"))
        return
    text = typed_identifiers.held_doi_in(text) or text
    if noid := typed_identifiers.noid_named_by(text):
        query.noid = noid
        return
    if wallet := typed_identifiers.wallet_in(text):
        query.filters["owner"] = wallet
        return
    # "1914-1918" has the shape of an ISSN, so what no record holds is sought as words.
    held = [*typed_identifiers.keys_of(text, with_mentions=True), identifier_keys.of_link(text)]
    if target_urls.is_safe(text) or Key.objects.filter(key__in=held).exists():
        query.key_sets.append(held)
        query.claimants = typed_identifiers.claimants(text)
    elif (key := typed_identifiers.short_key_in(text)) and _has_signed(key, query.with_unlisted):
        query.filters["signer"] = key
    else:
        _read_words(query, syntax.parse(text))


def _has_signed(short_key: str, with_unlisted: bool) -> bool:
    """Tells whether a short key is one that has signed, and not a number of the same shape."""
    return Query(filters={"signer": short_key}, with_unlisted=with_unlisted).matching().exists()


def _read_words(query: Query, parsed: syntax.Parsed) -> None:
    if sum(len(term.words) for choice in parsed.choices for term in choice) > MAX_WORDS:
        raise BadQuery("q", _("A search can have 100 words at most."))
    for choice in parsed.choices:
        if choice == [Term(choice[0].words)]:
            query.phrases.append(list(choice[0].words))
        else:
            query.choices.append(choice)
    for first, last in parsed.years:
        _add_years(query, first, last)
    if not parsed.years and not parsed.choices:
        query.key_sets.append([])  # only punctuation, which matches nothing

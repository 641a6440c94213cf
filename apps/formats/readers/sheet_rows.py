"""Builds an entry from a sheet's row, or from the several rows of one record."""

import re
from collections import defaultdict

from django.utils.translation import gettext as _

from apps.formats.readers import (
    compound_cells,
    flags,
    grant_cells,
    hyperlinks,
    limits,
    multilingual,
    name_lists,
    split_names,
    statuses,
    systems,
)
from apps.formats.readers.columns import EXPORTED, NAME_PARTS
from apps.formats.readers.csv_and_xlsx import Cells
from apps.formats.readers.document_builder import SCHEMES, Description, is_empty, mended
from apps.formats.readers.entries import Entry, Survey, fingerprint
from apps.formats.readers.hyperlinks import Linked
from apps.formats.readers.sheet_columns import CUMULATIVE, LINKS, NAMES, STATUSES, Column, Layout
from apps.identifiers import target_urls

LISTS = {*NAMES, "search_terms", "other_titles", "genre", "language"}
# The targets that mean something only beside another column's value.
_COMBINED = {"funders", "awards", "month_and_day", "article_number"}
_READ_APART = {*NAME_PARTS, *STATUSES, "is_previous_public", "text_language"}
_UNSPLIT = {"payload", "source_id", *compound_cells.FIELDS}
# These leave the spaces before a separator to be trimmed later, since a pattern that starts with a
# run of any length is tried again from each of its characters.
_BEFORE_A_LINK = re.compile(r"\|\|\s*|(?:[;|,]\s*+|\s)(?=(?:https?|ftp)://)", re.I)
_BETWEEN_PIDS = re.compile(r"\|+\s*|[;,]\s+|\n|[;,\s]{1,10}+(?=10\.[0-9]{4,9}/|https?://)")
# A space between two whole ISBNs or ISSNs, as Zotero has, and not one inside a number.
_SPACE_BETWEEN_NUMBERS = re.compile(r"(?<=[0-9Xx-]{9}) (?=[0-9][0-9Xx-]{8})")
# Matches the apostrophe that stops a spreadsheet from taking a cell for a formula.
FORMULA_GUARD = re.compile(r"^'(?='*\s*[=+\-@])")
_CONFIDENCE = re.compile(r"::(?:-1|0|[1-6]00)\s*$")
_LANGUAGE_MARK = re.compile(r"\s*\[([a-z]{2})\]\s*")
_MONTH = re.compile(r"(JAN|FEB|MAR|APR|MAY|JUN|JUL|AUG|SEP|OCT|NOV|DEC)( [0-9]{1,2})?", re.I)
# Where a row has two of these, each is in the language of its name, whatever DSpace marks it as.
_ABSTRACTS = {"abstract": "en", "resumo": "pt", "resumen": "es"}


class RowReader:
    """Reads the rows of a sheet whose columns have been settled."""

    def __init__(self, layout: Layout, date_order: str, survey: Survey) -> None:
        self._system = layout.system
        self._date_order = date_order
        self._survey = survey
        self._people = split_names.people(layout.columns)
        self._has_hyperlinks = any(each.addresses for each in layout.columns)
        used = [each for each in layout.columns if each.target and each.samples]
        self._has_arks = any(each.target == "ark" for each in used)
        self._statuses = [each for each in used if each.target in STATUSES]
        # A row that is added to our own export needs no status.
        self._optional_statuses = {
            each.place
            for each in self._statuses
            if each.target == "is_private"
            or (self._system is systems.NONE and all(map(statuses.is_ours, each.samples)))
        }
        self._guards = [each.place for each in used if each.target == "is_previous_public"]
        self._language_place = next(
            (each.place for each in used if each.target == "text_language"), None
        )
        self.columns = sorted(
            (each for each in used if each.target not in _READ_APART), key=lambda each: each.rank
        )
        self._abstracts = {
            each.place: language
            for each in self.columns
            if each.target == "description"
            and (language := _ABSTRACTS.get(each.keys[0].removeprefix("description ")))
        }
        if len(set(self._abstracts.values())) < 2:
            self._abstracts = {}
        self._by_width: dict[int, list[Column]] = {}

    def within(self, width: int) -> list[Column]:
        """Returns the columns of values that a row of this width reaches, the best first."""
        if width not in self._by_width:
            self._by_width[width] = [each for each in self.columns if each.place < width]
        return self._by_width[width]

    def entry(self, number: int, rows: list[Cells]) -> Entry:
        """Builds the entry for one record. Its fingerprint is that of its first row."""
        description = Description(number)
        description.date_order = self._date_order
        for cells in rows:
            for column in self._statuses:
                self._add_status(description, column, cells, is_first=cells is rows[0])
            for person in self._people:
                split_names.add(description, person, cells)
        for cells in rows:
            self._add_values(description, self._public_cells(cells) if self._guards else cells)
        first = map(hyperlinks.stored, rows[0]) if self._has_hyperlinks else rows[0]
        description.entry.fingerprint = fingerprint(first)
        entry = description.finish()
        self._survey.has_ambiguous_dates |= description.has_ambiguous_date
        return entry

    def _add_status(
        self, description: Description, column: Column, cells: Cells, is_first: bool
    ) -> None:
        """Passes on what a cell says about being public.

        An empty cell is asked about, if the source says of other rows that they are public.
        """
        cell = cells[column.place].strip() if column.place < len(cells) else ""
        answer = None if column.target == "status" else flags.read(cell)
        if is_empty(cell, "title"):
            if is_first and column.place not in self._optional_statuses:
                statuses.note(description.entry, f"{column.name[:60]}: (blank)")
        elif answer is None:
            statuses.note(description.entry, cell)
        elif answer == (column.target == "is_private"):
            description.mark_not_public(f"{column.name[:60]}: {cell}")

    def _public_cells(self, cells: Cells) -> Cells:
        """Returns a row without the cells that the cell after them keeps private."""
        public = list(cells)
        for at in self._guards:
            if 0 < at < len(cells) and cells[at].strip() and not flags.read(cells[at]):
                public[at - 1] = ""
        return public

    def _add_values(self, description: Description, cells: Cells) -> None:
        """Adds a row's values. For most targets, only the best column that has one counts."""
        system = self._system
        written: dict[str, str] = {}
        ranks: dict[str, int] = {}
        combined: dict[str, list[str]] = defaultdict(list)
        abstracts = self._abstract_languages(cells) if self._abstracts else {}
        for column in self.within(len(cells)):
            cell = cells[column.place]
            if not cell:
                continue
            target = column.target
            if column.is_addresses or (column.addresses and target in LINKS):
                cell = _address(description, column, cell)
            elif cell[0] == "'":
                cell = FORMULA_GUARD.sub("", cell)
            if target in system.cleaners:
                cell = system.cleaners[target](cell)
            if is_empty(cell.strip(), target):
                continue
            language = abstracts.get(column.place, column.language)
            if target not in CUMULATIVE or target in system.fallbacks:
                # A translation has a place of its own, but a general note is none.
                is_translation = language and column.keys[0] != "description"
                best = ranks.setdefault(target, column.rank)
                if is_translation:
                    best = ranks.setdefault(target + language, column.rank)
                if best < column.rank:
                    continue
            written.setdefault(target, cell)
            if target in _COMBINED:
                combined[target].append(cell)
            else:
                self._add_cell(description, column, cell, language or self._language_of(cells))
        if combined:
            _add_combined(description, combined, written)
        if "ark" in written:
            description.entry.cells = written
        elif "Handle" in written and not self._has_arks:
            links = _BEFORE_A_LINK.split(written["Handle"].strip(), maxsplit=1)[:1]
            description.add("identifiers", *filter(target_urls.is_safe, links))

    def _abstract_languages(self, cells: Cells) -> dict[int, str]:
        """Returns the language of each abstract, by its place, if a row has them in several."""
        filled = {
            at: language
            for at, language in self._abstracts.items()
            if at < len(cells) and not is_empty(cells[at].strip())
        }
        return filled if len(set(filled.values())) > 1 else {}

    def _language_of(self, cells: Cells) -> str:
        at = self._language_place
        return cells[at] if at is not None and at < len(cells) else ""

    def _add_cell(self, description: Description, column: Column, cell: str, language: str) -> None:
        target = column.target
        if target == "creators" and "relators:" in cell:
            for text in limits.split(r"\|", mended(cell)):
                split_names.add_typed(description, text)
            return
        values = _values(cell, column)
        if "::" in cell and target not in NAMES and (target in EXPORTED or target not in _UNSPLIT):
            values = list(map(_without_authority_key, values))
        if target == "url" and "||" in cell:
            values = _only_links(description, values)
        if self._system.marks_languages and target in multilingual.COLUMNS:
            for text in values:
                mark = _LANGUAGE_MARK.match(text)
                bare = text[mark.end() :] if mark else text
                description.add(target, bare, language=mark[1] if mark else language)
        else:
            description.add(target, *values, language=language)
        if second := self._system.also.get(target):
            description.add(second, *map(self._system.cleaners.get(second, str), values))


def _add_combined(
    description: Description, cells: dict[str, list[str]], written: dict[str, str]
) -> None:
    """Adds the values that depend on other columns: grants, a day, and an article's number."""
    grant_cells.add(description, cells["funders"], cells["awards"])
    for text in cells["month_and_day"]:
        if re.search("[0-9]{4}", text):
            description.add("issued", text)
        elif (month := _MONTH.match(text.strip())) and "issued" in written:
            description.add("issued", f"{month[0]} {written['issued']}")
    if "first_page" not in written:
        description.add("pages", *cells["article_number"])


def _address(description: Description, column: Column, cell: str) -> str:
    """Returns where a cell's hyperlink leads, unless the cell shows a link of its own.

    A spreadsheet keeps the old hyperlink when an address is typed over it, so what shows wins.
    """
    if not isinstance(cell, Linked):
        return "" if column.is_addresses else cell
    if column.is_addresses:
        return cell.address
    shown = cell.strip()
    if not target_urls.is_safe(shown):
        return f"{shown}||{cell.address}" if column.target == "identifiers" else cell.address
    if shown.rstrip("/") != cell.address.rstrip("/"):
        note = _("The link that the cell shows was read. Its hyperlink leads to %s.")
        description.entry.notes.append(note % cell.address[:200])
    return shown


def _only_links(description: Description, values: list[str]) -> list[str]:
    """Drops the phrases, such as a citation, from a list that also has a link, with a note."""
    if not any(map(target_urls.is_safe, values)):
        return values
    phrases = {each for each in values if " " in each.strip() and "://" not in each[:10]}
    if stated := [each for each in values if each in phrases and not is_empty(each)]:
        description.entry.notes.append(_("“%s” is not a link. It was left out.") % stated[0][:80])
    return [each for each in values if each not in phrases]


def _without_authority_key(text: str) -> str:
    """Drops the key and the confidence that DSpace puts after a value, as in "Tides::s-42::600"."""
    confidence = _CONFIDENCE.search(text)
    if not confidence or "::" not in text[: confidence.start()]:
        return text
    value = text[: confidence.start()].rpartition("::")[0]
    return value.partition("::will be ")[0].removesuffix("::virtual")


def _values(cell: str, column: Column) -> list[str]:
    """Splits a cell into its values, by the separators that suit its column."""
    target = column.target
    if target == "description":
        return [cell.replace("||", "\n\n")]
    if target in _UNSPLIT:
        return [cell]
    text = mended(cell)
    if target in LINKS:
        return limits.split(_BEFORE_A_LINK, text)
    if target in ("ISBN", "ISSN"):
        text = _SPACE_BETWEEN_NUMBERS.sub(";", text).replace(";", "; ").replace(",", "; ")
    if target in SCHEMES:
        return limits.split(_BETWEEN_PIDS, text)
    separator = r"\|\|" if column.has_double_bars or target not in LISTS else r"[|;\n]"
    if target in NAMES:
        names = []
        for each in limits.split(separator, name_lists.unwrapped(text)):
            names += name_lists.split(each.strip(), column.by_commas)
            limits.check_values(len(names))
        return names
    return limits.split(separator, text)

"""The cells of a CSV, TSV or xlsx file, row by row."""

import csv
import warnings
from collections import Counter, deque
from collections.abc import Iterable, Iterator
from datetime import date, datetime, time
from itertools import islice
from typing import IO, Any

from django.utils.translation import gettext as _

from apps.identifiers import links
from apps.imports import columns
from apps.imports.entries import Unreadable

DELIMITERS = ",;\t|"
HEADER_WITHIN = 30
MAX_COLUMNS = 1000
MAX_CELL = 4 * 2**20
MAX_LINES_IN_A_ROW = 50_000

Cells = list[str]
csv.field_size_limit(MAX_CELL)


class BrokenRow(Cells):
    """Its quotation marks do not pair up."""


def of_text(text: IO[str]) -> Iterator[Cells]:
    text.seek(0)
    start = list(islice(_lines(text), 10 * HEADER_WITHIN))
    stated = start[0].strip('\r\n"') if start else ""
    is_stated = len(stated) == 5 and stated.lower().startswith("sep=")
    delimiter = stated[4] if is_stated else max(DELIMITERS, key=lambda each: _fit(start, each))
    text.seek(0)
    return _rows(islice(_lines(text), is_stated, None), delimiter)


def of_workbook(file: IO[bytes], notices: list[str]) -> Iterator[Cells]:
    """The sheet whose columns we know best."""
    from openpyxl import load_workbook  # slow to import, and seldom needed

    file.seek(0)
    try:
        with warnings.catch_warnings(action="ignore"):
            book = load_workbook(file, read_only=True, data_only=True)
        sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        known = [
            max(map(recognised, islice(_cells(each), HEADER_WITHIN)), default=0) for each in sheets
        ]
        chosen = sheets[known.index(max(known))]
        notice = (
            _("Only the sheet “%s” was read. Import each of the others by itself.") % chosen.title
        )
        if sum(map(bool, known)) > 1 and notice not in notices:
            notices.append(notice)
        yield from _cells(chosen)
    except Exception as error:  # openpyxl lets through whatever zipfile and its parsers raise
        raise Unreadable(
            _("This workbook is damaged. Save it again, or save it as CSV.")
        ) from error


def recognised(cells: Cells) -> int:
    return sum(
        bool(columns.recognise(cell)[0]) for cell in cells[:MAX_COLUMNS] if 0 < len(cell) < 100
    )


def _lines(text: IO[str]) -> Iterator[str]:
    while line := text.readline(2 * MAX_CELL):
        yield line.replace("\0", "")


def _fit(lines: list[str], delimiter: str) -> tuple[int, int]:
    rows = [row for row in islice(_rows(lines, delimiter), HEADER_WITHIN) if any(row)]
    widths = Counter(len(row) for row in rows if len(row) > 1)
    named = max((recognised(row) for row in rows if len(row) > 1), default=0)
    is_one_column = bool(rows) and len(rows[0]) == 1 and recognised(rows[0])
    if is_one_column and not named:
        return 0, -max(widths.values(), default=0)  # the one that cuts no cell
    return named, max(widths.values(), default=0)


def _rows(lines: Iterable[str], delimiter: str) -> Iterator[Cells]:
    """A stray quotation mark spoils its own line, and not the rest of the file."""
    source, ahead, taken = iter(lines), deque[str](), list[str]()

    def feed() -> Iterator[str]:
        while len(taken) < MAX_LINES_IN_A_ROW and (
            line := ahead.popleft() if ahead else next(source, "")
        ):
            taken.append(line)
            yield line

    width = 0  # of the row before
    while True:
        try:
            for row in csv.reader(
                feed(), delimiter=delimiter, strict=True, skipinitialspace=delimiter != "\t"
            ):
                if len(taken) > 1 and _are_whole_rows(taken, delimiter, width):
                    raise csv.Error("Two stray quotation marks have paired up.")
                taken.clear()
                width = len(row) or width
                yield row
        except csv.Error:
            ahead.extendleft(reversed(taken[1:]))
            cells = taken[0].rstrip("\r\n").split(delimiter)
            taken.clear()
            yield BrokenRow(each[1:-1] if each[:1] == each[-1:] == '"' else each for each in cells)
        else:
            return


def _are_whole_rows(lines: list[str], delimiter: str, width: int) -> bool:
    """Unlike the lines of one row, each has the sheet's width, and a link in the same column."""
    rows = [[cell.strip('" \r\n') for cell in line.split(delimiter)] for line in lines]
    if width < 2 or any(len(row) != width for row in rows):
        return False
    return any(all(map(links.is_safe, column)) for column in zip(*rows, strict=True))


def _cells(sheet: Any) -> Iterator[Cells]:
    sheet.reset_dimensions()  # some programs state a wrong size
    for row in sheet.iter_rows():
        yield [_text(cell.value, cell.number_format) for cell in row[:MAX_COLUMNS]]


def _text(value: object, number_format: str | None) -> str:
    if isinstance(value, date):
        # Shown as "Jun 2021", it is a month, though the cell holds its first day.
        shown = (number_format or "d").lower().rpartition("]")[2]
        day = value.date() if isinstance(value, datetime) else value
        return day.isoformat()[: 10 if "d" in shown else 7 if "m" in shown else 4]
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None or isinstance(value, time) else str(value)

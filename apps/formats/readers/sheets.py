"""Turns a grid of cells into entries: finds the header, maps the columns and reads each record."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice

from django.utils.formats import number_format
from django.utils.translation import gettext as _

from apps.formats.readers import ark_binders, csv_and_xlsx, dates, ezid, limits, sheet_headers
from apps.formats.readers.csv_and_xlsx import Cells
from apps.formats.readers.document_builder import is_empty
from apps.formats.readers.entries import MAX_ROWS, Choices, Entry, Survey, Unreadable, guarded
from apps.formats.readers.sheet_columns import Layout
from apps.formats.readers.sheet_rows import FORMULA_GUARD, RowReader
from apps.identifiers import target_urls


@dataclass(slots=True)
class _Record:
    """The rows of one record, or the reason why they cannot be read."""

    number: int
    rows: list[Cells]
    error: str = ""


def entries(
    grid: Callable[[], Iterator[Cells]], choices: Choices, survey: Survey
) -> Iterator[Entry]:
    """Yields an entry for each record of a sheet, and describes the sheet's columns in the survey.

    After finding the header it reads the grid twice: once to sample the columns, and once for the
    records.
    """
    top = sheet_headers.first_rows(grid())
    start, header = sheet_headers.find(top)
    layout = Layout(header, top[start] if start < len(top) else [], choices)
    most = limits.MAX_LINES if layout.system.continues_rows else MAX_ROWS
    layout.sample(islice(grid(), start, None), most)
    if layout.row_count > most:
        raise too_many_rows()
    layout.settle()
    survey.layout = layout.fingerprint
    names = _as_a_service_spells(header)
    read_by_name = None if choices.mapping else _reader_of_a_service(names, survey)
    to_map = [] if read_by_name else layout.columns  # a service's reader keeps them all
    survey.columns = [each.described() for each in to_map if each.samples]
    notice = _("The sheet seems to have no header, so its first row was read as a record.")
    if not any(header) and notice not in survey.notices:
        survey.notices.append(notice)
    reader = RowReader(layout, choices.date_order or dates.order_of(layout.date_cells), survey)
    rows = enumerate(islice(grid(), start, None), start=start + 1)
    records = _checked(rows, header, layout, reader)
    if layout.system.continues_rows:
        records = _joined(records, layout)
    for record in records:
        if record.error:
            yield Entry(record.number, error=record.error)
        elif read_by_name:
            cells = (FORMULA_GUARD.sub("", each).strip() for each in record.rows[0])
            yield guarded(read_by_name, record.number, dict(zip(names, cells, strict=False)))
        else:
            yield guarded(reader.entry, record.number, record.rows)


def _as_a_service_spells(header: Cells) -> Cells:
    """Returns a header's names, with EZID's and arklet's as those write them, whatever the case."""
    known = {_letters(name): name for name in ark_binders.ARKLET_COLUMNS}
    if not ark_binders.is_arklets_header([known.get(_letters(each), "") for each in header]):
        known = {name.lower(): name for name in (*ezid.OWN_COLUMNS, *ezid.MAPPED)}
        return [known.get(each.strip().lower(), each.strip()) for each in header]
    return [known.get(_letters(each), each.strip()) for each in header]


def _letters(name: str) -> str:
    return "".join(filter(str.isalpha, name[:100].lower()))


def _reader_of_a_service(names: Cells, survey: Survey) -> Callable[..., Entry] | None:
    """Returns the reader for a row of EZID's or arklet's table, or None for any other sheet."""
    if ezid.is_header(names):
        survey.format = "EZID"
        return ezid.of_row
    if ark_binders.is_arklets_header(names):
        survey.format = "arklet"
        return ark_binders.of_arklet
    return None


def too_many_rows() -> Unreadable:
    return Unreadable(
        _("A file can have %s records at most. Split it.")
        % number_format(MAX_ROWS, force_grouping=True)
    )


def _checked(
    rows: Iterator[tuple[int, Cells]], header: Cells, layout: Layout, reader: RowReader
) -> Iterator[_Record]:
    """Yields each row that has values as a record, with an error if its cells do not line up."""
    last_link = max((each.place for each in reader.columns if each.target == "url"), default=-1)
    for number, cells in rows:
        if isinstance(cells, csv_and_xlsx.LongRow):
            yield _Record(number, [cells], str(limits.too_long()))
        is_blank = all(is_empty(cell.strip(), "title") for cell in filter(None, cells))
        if is_blank or cells == header or layout.is_label_row(cells):
            continue
        error = ""
        is_broken = isinstance(cells, csv_and_xlsx.BrokenRow)
        if (is_broken and len(cells) != len(header)) or any(map(str.strip, cells[len(header) :])):
            error = _misshapen(is_broken)
        elif len(cells) <= last_link and _has_link_for_text(cells, reader):
            error = _("This row seems to lack a cell: its URL is in an earlier column.")
        yield _Record(number, [cells], error)


def _joined(records: Iterator[_Record], layout: Layout) -> Iterator[_Record]:
    """Joins to each record the rows below it that repeat its id, or have neither id nor title."""
    ids = [each.place for each in layout.columns if each.target == "source_id"][:1]
    titles = [each.place for each in layout.columns if each.target == "title"]
    languages = [each.place for each in layout.columns if each.target == "text_language"]
    current = None
    size = 0
    for record in records:
        (cells,) = record.rows
        if current is None or not _continues(cells, current.rows[0], ids, titles, languages):
            if current:
                yield current
            current = record
            size = 0
            continue
        size += sum(map(len, cells)) + len(cells)
        if size > limits.MAX_RECORD_CHARACTERS:
            current.error = str(limits.too_long())
        current.error = current.error or record.error
        if not current.error:
            current.rows.append(cells)
    if current:
        yield current


def _continues(
    cells: Cells, first: Cells, ids: list[int], titles: list[int], languages: list[int]
) -> bool:
    """Tells whether a row goes on with a record. With a title of its own, it must translate it."""
    own_id = _texts(cells, ids)
    if not ids or not cells or own_id not in ("", _texts(first, ids)):
        return False
    if _texts(cells, titles) in ("", _texts(first, titles)):
        return bool(own_id) or not (_texts(cells, titles) or languages)
    return bool(own_id) and _texts(cells, languages) != _texts(first, languages)


def _texts(cells: Cells, places: list[int]) -> str:
    return "".join(cells[at].strip() for at in places if at < len(cells))


def _has_link_for_text(cells: Cells, reader: RowReader) -> bool:
    """Tells whether a row has a URL in its title, creators or date column."""
    used = reader.within(len(cells))
    texts = (each for each in used if each.target in ("title", "creators", "issued"))
    return any(target_urls.is_safe(cells[each.place]) for each in texts)


def _misshapen(is_broken: bool) -> str:
    """Returns the error message for a row with an unpaired quotation mark, or too many cells."""
    if is_broken:
        return _(
            "This row has a quotation mark without its partner, so its cells cannot be told apart."
        )
    return _(
        "This row has more cells than the header. A cell that holds the separator needs quotes."
    )

"""A small file costs little, whatever is in it. All of these records are fictional."""

import gzip
import io
import json
import zipfile

import pytest

from apps.ezid import anvl
from apps.formats.readers.entries import Unreadable
from apps.records import file_lists
from tests.support.costs import capped
from tests.support.files import as_csv, oai_page, oai_record, read

pytestmark = pytest.mark.slow

MILLION = 10**6
TOO_LONG = "too long"
TOO_MANY = "too many names, keywords or other values"
TOO_DEEP = "nested too deeply"
TOO_LARGE_A_WORKBOOK = "too many sheets, styles or cells"
TOO_MANY_LINES = "more than 2,000,000 lines"
SPREADSHEET = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
PACKAGE = "http://schemas.openxmlformats.org/package/2006"
EXCEL = "application/vnd.openxmlformats-officedocument.spreadsheetml"


def packed(text):
    return gzip.compress(text.encode(), compresslevel=1)


def zipped(members, method=zipfile.ZIP_DEFLATED):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", method, compresslevel=1) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return file.getvalue()


def workbook(rows="", texts="", styles="", sheets=1):
    """Its first row is the header "title", which is also its first shared text."""
    listed = "".join(f'<sheet name="S{n}" sheetId="{n + 1}" r:id="a"/>' for n in range(sheets))
    return zipped(
        {
            "[Content_Types].xml": f'<Types xmlns="{PACKAGE}/content-types">'
            f'<Override PartName="/xl/workbook.xml" ContentType="{EXCEL}.sheet.main+xml"/>'
            f'<Override PartName="/xl/texts.xml" ContentType="{EXCEL}.sharedStrings+xml"/></Types>',
            "xl/workbook.xml": f'<workbook {SPREADSHEET} xmlns:r="{OFFICE}">'
            f"<workbookPr/><sheets>{listed}</sheets></workbook>",
            "xl/_rels/workbook.xml.rels": f'<Relationships xmlns="{PACKAGE}/relationships">'
            f'<Relationship Id="a" Type="{OFFICE}/worksheet" Target="a.xml"/></Relationships>',
            "xl/styles.xml": f"<styleSheet {SPREADSHEET}>{styles}</styleSheet>",
            "xl/texts.xml": f"<sst {SPREADSHEET}><si><t>title</t></si>{texts}</sst>",
            "xl/a.xml": f"<worksheet {SPREADSHEET}><sheetData>"
            f'<row><c t="s"><v>0</v></c></row>{rows}</sheetData></worksheet>',
        }
    )


def dublin_core(elements):
    return f'<dc xmlns="http://purl.org/dc/elements/1.1/">{elements}</dc>'


def nested(depth):
    return "[" * depth + "]" * depth


def outcome(content):
    """The file's refusal, or else each entry's error or title."""

    def work():
        try:
            return [each.error or each.members.get("title") for each in read(content)]
        except Unreadable as refusal:
            return str(refusal)

    return capped(work, seconds=5, megabytes=200)


REFUSED = {
    "deep JSON": (lambda: f'[{{"title": {nested(30_000)}}}]', TOO_DEEP),
    "a long text in JSON": (lambda: packed(f'[{{"title": "{"ab " * 10 * MILLION}"}}]'), TOO_LONG),
    "a long list in JSON": (
        lambda: packed(f'[{{"creators": [{"{}," * 10 * MILLION}1]}}]'),
        TOO_MANY,
    ),
    "a line of letters": (lambda: packed("a" * 30 * MILLION), TOO_LONG),
    "a line of commas": (lambda: packed("," * 30 * MILLION), TOO_LONG),
    "a line of cells": (lambda: packed("ab," * 10 * MILLION), TOO_LONG),
    "a line of quotation marks": (lambda: packed('"' * 30 * MILLION), TOO_LONG),
    "a stray quotation mark in each line": (
        lambda: "title,url\n" + 'a","b\n' * 60_000,
        "too many quotation marks",
    ),
    "empty lines of JSON": (lambda: packed('{"title": "A"}' + "\n" * 30 * MILLION), TOO_MANY_LINES),
    "empty lines of RIS": (lambda: packed("TY  - JOUR" + "\n" * 30 * MILLION), TOO_MANY_LINES),
    "a row of empty cells": (
        lambda: workbook(f"<row>{'<c/>' * 2_600_000}</row>"),
        TOO_LARGE_A_WORKBOOK,
    ),
    "a workbook in gzip": (
        lambda: gzip.compress(workbook(f"<row>{'<c/>' * 2_600_000}</row>")),
        TOO_LARGE_A_WORKBOOK,
    ),
    "a huge row number": (lambda: workbook('<row r="2000000000"/>'), TOO_MANY_LINES),
    "a huge style": (
        lambda: workbook(styles=f"<fonts><font>{'<b/>' * 3 * MILLION}</font></fonts>"),
        TOO_LARGE_A_WORKBOOK,
    ),
    "a huge shared text": (
        lambda: workbook(texts=f"<si>{'<r/>' * 3 * MILLION}</si>"),
        TOO_LARGE_A_WORKBOOK,
    ),
    "a deep sheet": (lambda: workbook("<a>" * MILLION + "</a>" * MILLION), TOO_LARGE_A_WORKBOOK),
    "one long text in every cell": (
        lambda: workbook(
            '<row><c t="s"><v>1</v></c></row>' * 1000, f"<si><t>{'a' * 4 * MILLION}</t></si>"
        ),
        "Unpacked",
    ),
    "a damaged zip in gzip": (lambda: packed("PK\x03\x04"), "archive is damaged"),
    "a zip that lists countless files": (
        lambda: packed("PK\x03\x04" + "PK\x01\x02" * 200_000),
        "20,000 files",
    ),
    "a huge XML element": (lambda: packed(dublin_core("<a/>" * 7 * MILLION)), TOO_MANY),
    "a long text in XML": (lambda: packed(dublin_core("ab " * 10 * MILLION)), TOO_LONG),
    "deep XML": (lambda: dublin_core("<a>" * 1000 + "</a>" * 1000), TOO_DEEP),
    "a long namespace": (lambda: f'<a xmlns="{"a" * MILLION}">{"<dc/>" * 5000}</a>', TOO_LONG),
    "a long DTD": (lambda: f"<!DOCTYPE dc [<!ELEMENT dc ({'a,' * 4 * MILLION}a)>]><dc/>", TOO_MANY),
}


@pytest.mark.parametrize("shape", REFUSED)
def test_a_costly_file_is_refused_with_the_cause(shape):
    make, cause = REFUSED[shape]
    refusal = outcome(make())
    assert isinstance(refusal, str)
    assert cause in refusal


# What starts a file, and how one record with that title is written.
FORMATS = {
    "CSV": ("title\n", "%s\n"),
    "JSON Lines": ("", '{"title": "%s"}\n'),
    "RIS": ("", "TY  - JOUR\nTI  - %s\nER  -\n"),
    "BibTeX": ("", "@misc{a, title = {%s}}\n"),
    "ANVL": ("", ":: ark:/99999/a\nerc.what: %s\n"),
}
SPOILED = {
    **{
        f"a long line of {kind}": (kind, lambda record=record: record % ("ab " * 10**7), TOO_LONG)
        for kind, (_start, record) in FORMATS.items()
    },
    "a row of commas": ("CSV", lambda: "," * 15 * MILLION + "\n", TOO_LONG),
    "a long RIS record": (
        "RIS",
        lambda: "TY  - JOUR\n" + f"AB  - {'ab ' * 1000}\n" * 10_000,
        TOO_LONG,
    ),
    "a deep line": ("JSON Lines", lambda: f'{{"title": {nested(600)}}}\n', TOO_DEEP),
    "a very deep line": ("JSON Lines", lambda: f'{{"title": {nested(30_000)}}}\n', TOO_DEEP),
    "a long list": ("JSON Lines", lambda: f'{{"title": [{"{}," * 5 * MILLION}1]}}\n', TOO_MANY),
    "unknown fields": (
        "JSON Lines",
        lambda: json.dumps({f"field {number}": 1 for number in range(200_000)}) + "\n",
        TOO_MANY,
    ),
    "values in a cell": ("CSV", lambda: "ab||" * 900_000 + "\n", TOO_MANY),
    "RIS keywords": ("RIS", lambda: f"TY  - JOUR\nKW  - {'ab; ' * 3 * MILLION}\n", TOO_MANY),
    "RIS lines": ("RIS", lambda: "TY  - JOUR\nAU  - " + "ab\f" * 4 * MILLION + "\n", TOO_MANY),
    "ANVL authors": ("ANVL", lambda: f":: a\nerc.who: {'ab;' * 4 * MILLION}\n", TOO_MANY),
    "ANVL escapes": ("ANVL", lambda: f":: a\nerc.who: {'%' * 15 * MILLION}\n", TOO_LONG),
    "BibTeX fields": ("BibTeX", lambda: f"@misc{{a, {'b=1,' * 3 * MILLION}}}\n", TOO_MANY),
    "a macro in every field": (
        "BibTeX",
        lambda: f'@string{{x = "{"a" * MILLION}"}}\n@misc{{a, {"b=x," * 5000}}}\n',
        TOO_LONG,
    ),
    **{
        shape: ("BibTeX", lambda latex=latex: FORMATS["BibTeX"][1] % latex, TOO_DEEP)
        for shape, latex in {
            "LaTeX's braces": r"\emph" + "{" * 30_000 + "}" * 30_000,
            "accents on accents": r"\'{" * 40 + "a" + "}" * 40,
            "titles of titles": r"\title{\maketitle\maketitle}" * 40,
            "unclosed brackets": r"\sqrt[$" * 40,
        }.items()
    },
}


@pytest.mark.parametrize("shape", SPOILED)
def test_a_costly_record_spoils_no_other(shape):
    kind, make, cause = SPOILED[shape]
    start, record = FORMATS[kind]
    first, error, last = outcome(packed(start + record % "Tides" + make() + record % "Piers"))
    assert (first, last) == ("Tides", "Piers")
    assert cause in error


def with_cell(column, text):
    return as_csv(["title", column], ["Tides", f"a{text}a"])


READ = {
    "signs of comment above a sheet": lambda: "# " * 500 + "\ntitle,url\nTides,",
    "many lines of one RIS value": lambda: (
        "TY  - JOUR\nTI  - Tides\nN1  - " + f"{'a' * 50}\n" * 100_000
    ),
    "relations and identifiers": lambda: dublin_core(
        "<title>Tides</title>" + "<relation>http:/</relation><identifier>b</identifier>" * 5000
    ),
    "a long abstract in LaTeX": lambda: (
        rf"@misc{{a, title = {{Tides}}, abstract = {{\'a {'ab ' * 600_000}}}}}"
    ),
    "spaces after an at sign": lambda: (
        f"@misc{{a, title = {{Tides}}, note = {{@a{' ' * 15 * MILLION}}}}}"
    ),
    "spaces in an identifier": lambda: with_cell("identifier", "\u2003" * 100_000),
    "commas in a DOI": lambda: with_cell("doi", "," * 100_000),
    "brackets in a DOI": lambda: with_cell("doi", " (" * 200_000),
    "spaces in a date": lambda: with_cell("date", "\u2003" * 100_000),
    "one sheet listed many times": lambda: workbook(
        '<row><c t="s"><v>1</v></c></row>' + f"<row>{'<c/>' * 900}</row>" * 30,
        "<si><t>Tides</t></si>",
        sheets=1000,
    ),
    "many runs in one text": lambda: workbook(
        f'<row><c t="inlineStr"><is><t>Tides</t>{"<r><t/></r>" * 60_000}</is></c></row>'
    ),
    "cells in the last column": lambda: workbook(
        '<row><c t="s"><v>1</v></c></row>' + '<row><c r="XFD1"/></row>' * 20_000,
        "<si><t>Tides</t></si>",
    ),
}


@pytest.mark.parametrize("shape", READ)
def test_an_awkward_file_within_the_limits_is_read(shape):
    assert outcome(READ[shape]()) == ["Tides"]


@pytest.mark.parametrize(
    ("run", "length"), [("\u2003,", 50_000), ("(http://", 100_000), ("primary[", 100_000)]
)
def test_an_endless_name_is_refused_at_once(run, length):
    (error,) = outcome(with_cell("author", run * length))
    assert "4000 characters or fewer" in error


def test_thousands_of_authors_in_bibtex_are_read():
    authors = "Conceição da Silva Reis, Ana and " * 15_000
    record = f"@misc{{a, title = {{Tides}}, author = {{{authors}Bo}}}}"
    assert capped(lambda: len(read(record)[0].members["creators"])) == 15_001


def test_a_zip_in_bzip2_is_still_read():
    assert outcome(zipped({"a.csv": "title\nTides"}, zipfile.ZIP_BZIP2)) == ["Tides"]


def test_a_value_past_a_workbooks_last_column_is_not_dropped_in_silence():
    row = '<row r="40"><c t="s"><v>1</v></c><c r="XFD40"><v>7</v></c></row>'
    (error,) = outcome(workbook(row, "<si><t>Tides</t></si>"))
    assert "more cells than the header" in error


FULL = 2 * 2**20 - 1000
ESCAPED = {
    "CSV": lambda: as_csv(["title", "abstract"], ["Tides", "&#097;" * (FULL // 4)]),
    "CSV of commas": lambda: as_csv(["title", "abstract"], ["Tides", "," * FULL]),
    "JSON Lines": lambda: '{"title": "Tides", "payload": "%s"}' % ("\\u005b" * FULL),
    "JSON Lines of brackets": lambda: json.dumps({"title": "Tides", "payload": '[{,"' * 400_000}),
    "JSON": lambda: '[{"title": "Tides", "payload": "%s"}]' % ("\\u005b" * FULL),
    "ANVL": lambda: ":: ark:/99999/a\ntitle: Tides\nnote: " + "%61" * FULL,
    "XML": lambda: oai_page(oai_record(1, "&#097;" * FULL, title="Tides")),
}


@pytest.mark.parametrize("kind", ESCAPED)
def test_the_largest_record_is_read_however_it_is_escaped(kind):
    assert outcome(ESCAPED[kind]()) == ["Tides"]


def test_the_limits_hold_for_each_record_and_not_for_their_sum():
    title = f"Tides{'<a/>' * 1000}"
    page = oai_page(*(oai_record(number, title=title) for number in range(600)))
    assert outcome(page) == ["Tides"] * 600
    items = [{"type": "book", "title": "Tides", "unused": [1] * 1000}] * 600
    assert outcome(json.dumps({"items": items}, indent=0)) == ["Tides"] * 600


def test_an_ezid_element_of_many_lines_is_joined_once():
    text = "erc.what: a\n" + f" {'a' * 19}\n" * 100_000
    assert capped(lambda: len(anvl.parse(text)["erc.what"]), seconds=3) == 2_000_001


def test_a_manifests_line_of_many_addresses_keeps_their_order():
    urls = [f"https://r.example/{number}" for number in range(100_000)]
    line = " | ".join(["a.csv", "12", *urls])
    files = capped(lambda: file_lists.read(line, []), seconds=3)
    assert files == [{"path": "a.csv", "size": 12, "urls": urls}]

"""Reads any file that can be imported, telling its format from its content and not its name."""

import re
import zipfile
from collections.abc import Iterable, Iterator
from typing import IO

from django.utils.translation import gettext as _

from apps.formats.readers import (
    archives,
    bibtex_files,
    csv_and_xlsx,
    darwin_core,
    darwin_core_layout,
    encodings,
    ezid,
    json_files,
    noid_dumps,
    ris_files,
    sheets,
    simple_archives,
    xml_files,
)
from apps.formats.readers.entries import (
    MAX_ROWS,
    MAX_UNPACKED_BYTES,
    Choices,
    Entry,
    Survey,
    Unreadable,
    fingerprint,
)
from apps.formats.readers.marc import file_kinds as marc
from apps.history.document_words import texts_in
from apps.records import documents, privacy
from apps.records.documents import LABELS, InvalidDocument

# Matches the start of a JSON file: any lines of comment, and then a list or an object.
_JSON_START = re.compile(r'(?:(?:#|//)[^\r\n]*+\s++)*+(?:\[\s*[{\]]|\{\s*["}])')


def entries(files: Iterable[IO[bytes]], choices: Choices, survey: Survey) -> Iterator[Entry]:
    """Yields an entry for each record in the files, unpacking archives first.

    An entry's fields are made into a valid document, or else its error is set. Raises Unreadable if
    a whole file cannot be imported.
    """
    total = 0
    last_number = 0
    for file in (
        each for packed in files for each in archives.unpacked(packed, MAX_UNPACKED_BYTES)
    ):
        offset = last_number  # so that the records of several files are numbered as one
        for entry in _of_decodable_file(file, choices, survey):
            total += 1
            if total > MAX_ROWS:
                raise sheets.too_many_rows()
            entry.number += offset
            last_number = entry.number
            yield _validated(entry)


def _of_decodable_file(file: IO[bytes], choices: Choices, survey: Survey) -> Iterator[Entry]:
    """Yields one file's entries, and turns a decoding error into Unreadable."""
    try:
        yield from _of_file(file, choices, survey)
    except UnicodeError as error:
        message = _("The file is not in the encoding that was stated. Save it as UTF-8.")
        raise Unreadable(message) from error


def _of_file(file: IO[bytes], choices: Choices, survey: Survey) -> Iterator[Entry]:
    """Returns the entries of one workbook or text file. Refuses an empty or other binary file."""
    file.seek(0)
    magic = file.read(4)
    if magic == archives.ZIP and (core := darwin_core_layout.core_of(zipfile.ZipFile(file))):
        return darwin_core.entries(file, core, choices, survey)
    if magic == archives.ZIP and simple_archives.is_one(zipfile.ZipFile(file)):
        return simple_archives.entries(file, choices, survey)
    if magic in (archives.ZIP, b"\xd0\xcf\x11\xe0"):  # any other zip has been unpacked
        return _of_workbook(file, choices, survey)
    if marc.is_binary(file):
        return marc.binary_entries(file, choices, survey)
    text = encodings.decoded(file, choices, survey)
    start = text.read(2**16).lstrip()
    text.seek(0)
    if not start:
        raise Unreadable(_("The file is empty."))
    if magic == b"%PDF" or len(re.findall("[\x00-\x08\x0e-\x19]", start)) > len(start) / 50:
        raise Unreadable(
            _("This is not a sheet or a list of references, so it cannot be imported.")
        )
    return _of_text(text, start, choices, survey)


def _of_workbook(file: IO[bytes], choices: Choices, survey: Survey) -> Iterator[Entry]:
    survey.format = csv_and_xlsx.workbook_format(file)
    with csv_and_xlsx.opened_workbook(file, survey.notices) as grid:
        yield from sheets.entries(grid, choices, survey)


def _of_text(text: IO[str], start: str, choices: Choices, survey: Survey) -> Iterator[Entry]:
    """Tells a text's format from its start, and returns the entries from that format's reader."""
    lines = start.splitlines()[:200]
    if re.match(r"<[?!\w]", start):
        survey.format = "XML"
        return xml_files.entries(text, survey)
    if _JSON_START.match(start[:2000]):
        survey.format = "JSON"
        return json_files.entries(text, survey)
    if re.match("%0 |PMID- |FN (?:Clarivate|Thomson)", start):
        raise Unreadable(
            _("This is EndNote's, PubMed's or Web of Science's own format. Export it as RIS.")
        )
    if marc.is_text(start):
        return marc.text_entries(text, start, survey)
    if start.startswith(":: "):
        survey.format = "ANVL"
        return ezid.entries(text)
    if dump := noid_dumps.START.match(start):
        survey.format = "NOID"
        return noid_dumps.entries(text, is_printed=dump[1] == "print")
    # A sheet may hold a BibTeX record or the like in a cell.
    is_sheet = csv_and_xlsx.recognised(re.split("[,;\t|]", lines[0].replace('"', ""))) > 1
    if not is_sheet and any(re.match(r"\s?TY\s{1,3}-", line) for line in lines):
        survey.format = "RIS"
        return ris_files.ris(text)
    if not is_sheet and any(map(bibtex_files.BIBTEX_START.match, lines)):
        survey.format = "BibTeX"
        return bibtex_files.bibtex(text)
    survey.format = "CSV"
    return sheets.entries(lambda: csv_and_xlsx.of_text(text), choices, survey)


def _validated(entry: Entry) -> Entry:
    """Makes an entry's fields a valid document, or else sets the entry's error.

    Adds a note if a valid entry seems to hold personal data.
    """
    if entry.error or entry.status == "deleted":
        return entry
    if not entry.fingerprint and isinstance(payload := entry.members.get("payload"), str):
        entry.fingerprint = 0 if entry.is_whole else fingerprint([payload])
    try:
        entry.members = documents.revise({}, entry.members)
    except InvalidDocument as invalid:
        faults = (
            (LABELS.get(str(each.path[0]), str(each.path[0])[:100]), each)
            for each in invalid.misfits
        )
        entry.error = " ".join(f"{label}: {misfit}" for label, misfit in faults)
        return entry
    if found := privacy.findings(texts_in(entry.members)):
        entry.notes.append(_("This looks like personal data: %s") % ", ".join(found))
    return entry

"""Writes records' elements as EZID's batch download has them, and compresses the result."""

import csv
import io
import tempfile
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain

from lxml import etree

from apps.bulk.exporting import shielded
from apps.ezid import anvl
from apps.ezid.anvl import Elements
from apps.formats.readers import element_fields, ezid
from apps.identifiers.text_normalising import for_xml
from apps.records.models import Record

Records = Iterable[tuple[Record, Elements]]
_GZIP_HEADER = 16
_CHUNK = 2**16


def as_anvl(records: Records) -> Iterator[str]:
    for place, (record, elements) in enumerate(records):
        yield ("\n" if place else "") + f":: {record.ark}\n{anvl.write(elements)}"


def as_csv(records: Records, columns: list[str]) -> Iterator[str]:
    rows = ([_cell(record, elements, name) for name in columns] for record, elements in records)
    for row in chain([columns], rows):
        line = io.StringIO()
        csv.writer(line).writerow(map(shielded, row))
        yield line.getvalue()


def as_xml(records: Records) -> Iterator[str]:
    yield '<?xml version="1.0" encoding="utf-8"?>\n<records>'
    for record, elements in records:
        listed = etree.Element("record", identifier=record.ark)
        for name, text in elements.items():
            _fill(etree.SubElement(listed, "element", name=for_xml(name)), name, for_xml(text))
        yield etree.tostring(listed, encoding="unicode")
    yield "</records>"


def gzipped(texts: Iterable[str]) -> Iterator[bytes]:
    packer = zlib.compressobj(wbits=zlib.MAX_WBITS + _GZIP_HEADER)
    yield from filter(None, (packer.compress(each.encode()) for each in texts))
    yield packer.flush()


def zipped(texts: Iterable[str], name: str) -> Iterator[bytes]:
    """Yields a zip archive of one file. It is made whole first, so that any program can open it."""
    with tempfile.TemporaryFile() as file:
        with (
            zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive,
            archive.open(name, "w", force_zip64=True) as member,
        ):
            member.writelines(each.encode() for each in texts)
        file.seek(0)
        yield from iter(lambda: file.read(_CHUNK), b"")


def _cell(record: Record, elements: Elements, column: str) -> str:
    if column == "_id":
        return record.ark
    if column not in ezid.MAPPED:
        return elements.get(column, "")
    value = record.document.get(ezid.MAPPED[column][0], "")
    return "; ".join(each["name"] for each in value) if isinstance(value, list) else str(value)


def _fill(element: etree._Element, name: str, text: str) -> None:
    """Puts a value into its element: as XML if it is a document of that kind, or else as text."""
    if name in element_fields.IN_XML and "<!DOCTYPE" not in text:
        with suppress(etree.XMLSyntaxError):
            element.append(etree.fromstring(text.encode(), etree.XMLParser(encoding="utf-8")))
            return
    element.text = text

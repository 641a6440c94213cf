"""Files made in memory, and what the importer reads in them."""

import csv
import io

from apps.formats.readers import any_file
from apps.formats.readers.entries import Choices, Survey


def as_csv(*rows, delimiter=","):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(rows)
    return text.getvalue()


def as_file(content):
    file = io.BytesIO(content.encode() if isinstance(content, str) else content)
    file.name = "holdings"
    return file


def read(content, choices=None, survey=None):
    return list(any_file.entries([as_file(content)], choices or Choices(), survey or Survey()))


def documents(content, choices=None):
    entries = read(content, choices)
    assert [each.error for each in entries if each.error] == []
    return [each.members for each in entries]


def oai_page(*records, token=""):
    return (
        '<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/">'
        "<responseDate>2024-03-10T12:00:00Z</responseDate>"
        f"<ListRecords>{''.join(records)}<resumptionToken>{token}</resumptionToken></ListRecords>"
        "</OAI-PMH>"
    )


def oai_record(number, *identifiers, title=None):
    """Without a title, it is deleted."""
    header = f"<identifier>oai:r.example:123/{number}</identifier><datestamp>2024-01-01</datestamp>"
    if title is None:
        return f'<record><header status="deleted">{header}</header></record>'
    listed = "".join(f"<identifier>{each}</identifier>" for each in identifiers)
    metadata = f'<dc xmlns="http://purl.org/dc/elements/1.1/"><title>{title}</title>{listed}</dc>'
    return f"<record><header>{header}</header><metadata>{metadata}</metadata></record>"

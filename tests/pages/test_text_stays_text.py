"""Markup, quotes, line breaks and formula signs go into every field, and come out as text."""

import csv
import io
import json
import re
from urllib.parse import urlencode

import bibtexparser
import openpyxl
import pytest
from django.test import Client
from lxml import etree

from apps.records.models import Record
from tests.support import crawler, crowded

MARKUP = "\"'><evil x=1></script></title>]]>&amp;{{7*7}}%s}\\"


def hostile(text):
    return f"={text} {MARKUP}\r\nEvil: 1\nER  - "


def check_html(reply):
    tree = reply.tree
    assert not tree.xpath("//evil | //@x | //script[not(@src)][not(@type='application/ld+json')]")
    for script in tree.xpath("//script[@type='application/ld+json']"):
        json.loads(script.text)
    shown = [*tree.xpath("//text()[not(ancestor::script)]"), *tree.xpath("//@*")]
    assert not [each for each in shown if "&lt;evil" in each or "&amp;amp;" in each]


def check_xml(reply):
    assert not etree.fromstring(reply.body).xpath("//*[local-name()='evil'] | //@x")


def check_csv(reply):
    rows = list(csv.reader(io.StringIO(reply.body.decode("utf-8-sig"), newline="")))
    assert len({len(row) for row in rows}) == 1
    assert not [cell for row in rows for cell in row if re.match(r"\s*[=+\-@]", cell)]


def check_xlsx(reply):
    rows = openpyxl.load_workbook(io.BytesIO(reply.body)).active
    assert not [cell for row in rows for cell in row if cell.data_type == "f"]


def check_lines(reply):
    lines = reply.body.decode().splitlines()
    assert not [each for each in lines if each.startswith("Evil")]
    assert "ER  - " not in lines[:-1]


def check_bibtex(reply):
    library = bibtexparser.parse_string(reply.body.decode())
    assert [type(each).__name__ for each in library.blocks] == ["Entry"]


def check_json(reply):
    lines = reply.body.split(b"\n") if ".jsonl" in reply.path else [reply.body]
    assert [json.loads(each) for each in lines if each]


CHECKS = {
    "html": check_html,
    "spreadsheetml": check_xlsx,
    "xml": check_xml,
    "json": check_json,
    "csv": check_csv,
    "bibtex": check_bibtex,
    "text/plain|research-info|link-format": check_lines,
}


def asked_by_machines(record):
    ark, typed = record.ark, urlencode({"q": hostile("tides"), "year": hostile("2021")})
    paths = [
        *(f"/{ark}{query}" for query in ("", "?info", "?history&json", "/a%0D%0AEvil:%201")),
        *(f"/id/{ark}", "/ark:/99999/tq?info", "/ark:/99999/tqmb3?info", "/sitemap.xml"),
        *(f"/api/v1/{each}" for each in ("records", "authorities", "sections", "changes")),
        *(f"/oai?verb=ListRecords&metadataPrefix={each}" for each in ("oai_dc", "datacite")),
        *("/oai?verb=ListSets", f"/oai?{typed}", f"/search?{typed}", "/metrics"),
    ]
    return [crawler.fetch(Client(), path, accept="*/*") for path in paths]


@pytest.mark.slow
def test_text_stays_text_in_every_page_header_feed_export_and_citation(
    portal, service, settings, subtests
):
    starts = crowded.fill(portal, service, hostile, settings)
    record = Record.objects.get(version=2, status_since__isnull=False, link__contains="handle")
    replies = asked_by_machines(record) + crawler.crawl(portal, starts, hostile("typed"))
    used = set()
    for reply in replies:
        with subtests.test(f"{reply.method} {reply.path}"):
            assert reply.status < 500
            assert "Evil" not in reply.headers
            assert not re.search("[\r\n]|<evil|x=1>", "".join(reply.headers.values()))
            if "format=payload" in reply.path:  # as it was given, but never to be shown
                assert reply.headers["Content-Disposition"].startswith("attachment")
            elif reply.body and not re.search(r"ipld\.(car|raw)", reply.media_type):
                check = next(CHECKS[each] for each in CHECKS if re.search(each, reply.media_type))
                check(reply)
                if b"evil" in reply.body or check is check_xlsx:
                    used.add(check)
    assert used == set(CHECKS.values())

    shown = crawler.fetch(Client(), f"/{record.ark}?info").tree.find("body").text_content()
    for text in (
        "Tábuas de marés",
        "Reis, Bo",
        "B-12",
        "Central Library",
        "University of Atlantis",
    ):
        assert f"={text} {MARKUP}" in shown

"""A small input cannot cost a great deal. `make bench ARGS=costs` shows how cost grows."""

import gc
import json
import sys
import unicodedata

import pytest
from django.test import Client
from hypothesis import given
from hypothesis import strategies as st

from apps.history import skipped_records
from apps.identifiers import text_normalising
from apps.ledger.parts import Action, Change
from apps.limits import clients
from apps.limits.rates import Rate
from apps.records import document_blocks, documents, projector
from apps.records.models import Record
from tests.support.cast import CURATOR
from tests.support.costs import capped
from tests.support.portal import HTML


def marks(count):
    """In the order that takes longest to sort."""
    return "a" + "\u0301" * (count // 2) + "\u0323" * (count // 2)


def prepare(document):
    change = f'{{"action": "mint", "section": "tqmb3", "document": {document}}}'
    body = f'{{"signer": "{CURATOR.address}", "changes": [{change}]}}'
    answer = Client().post("/api/v1/requests/prepare", body, "application/json")
    return answer.status_code, answer.json().get("detail", "")


@pytest.fixture
def warm(portal):
    """The first request imports every view, which is no part of an input's cost."""
    assert prepare("{}")[0] == 200


@pytest.mark.parametrize(
    ("document", "words"),
    [
        (lambda: json.dumps({"title": marks(120_000)}), "4000 characters"),
        (lambda: json.dumps({"description": "é " * 2_200_000}, ensure_ascii=False), "far over"),
        (lambda: json.dumps({"search_terms": ["a"] * 3_000_000}), "far over"),
        (lambda: json.dumps({f"titel{n}": 1 for n in range(200_000)}), "no such field"),
        (lambda: '{"title": %s}' % ("[" * 500 + "]" * 500), "lists within lists"),
    ],
    ids=["marks", "long", "many values", "many names", "deep"],
)
def test_an_anonymous_request_is_refused_cheaply(warm, document, words):
    status, detail = capped(lambda: prepare(document()), seconds=4)
    assert (status, words in detail) == (422, True)


def test_one_address_can_have_only_so_much_checked_in_a_minute(warm, monkeypatch):
    monkeypatch.setattr(clients, "PREPARING", Rate("prepare", per_minute=10))
    assert prepare(json.dumps({"description": "x" * 12_000}))[0] == 429


def test_a_form_takes_marks_cheaply(portal, warm):
    complaint = capped(lambda: portal.complaint(CURATOR, "/your-name", name=marks(120_000)), 4)
    assert "at most 200 characters" in complaint


@pytest.mark.parametrize("field", ["description", "title"])
def test_a_text_of_marks_is_indexed_and_shown_cheaply(portal, warm, field):
    split = document_blocks.split({field: marks(100_000)})
    for data in split.linked.values():
        portal.chain.write(CURATOR, Change(Action.STORE_BLOCK, body=data))
    ark = f"ark:/{portal.chain.mint(split.root)}"
    capped(portal.follow, seconds=3)
    assert Record.objects.get().document[field] == marks(100_000)
    assert not skipped_records.skipped().exists()

    def statuses():
        paths = ("/", "/search", f"/{ark}?info", f"/{ark}?history", "/sections/tqmb3")
        return {Client().get(path, headers=HTML).status_code for path in paths}

    assert capped(statuses, seconds=4) == {200}


@given(st.text(st.characters(categories=["L", "M", "S", "Zs"]), max_size=29))
def test_ordinary_text_is_normalised_as_python_does(typed):
    long = f"{'Tides ' * 50}{typed}é"
    for form in ("NFC", "NFKD"):
        assert text_normalising.normalised(form, long) == unicodedata.normalize(form, long)


def test_every_character_that_becomes_a_mark_is_sorted_in_short_runs():
    every = map(chr, range(sys.maxunicode + 1))
    becoming = [
        each
        for each in every
        if unicodedata.combining(text_normalising.normalised("NFKD", each)[0])
    ]
    assert len(becoming) > 900
    assert all(text_normalising._MANY_MARKS.fullmatch(each * 30) for each in becoming)


def test_a_long_run_of_marks_stays_the_same_text():
    tidied = text_normalising.normalised("NFC", marks(1000))
    assert unicodedata.normalize("NFD", tidied) == unicodedata.normalize("NFD", marks(1000))


def large_roots(portal, count):
    """Each is a 2 MB document. Their blocks are few, since the chain would take long over more."""
    roots = []
    stored = set()
    for letter in "ab":
        split = document_blocks.split({"description": letter * (documents.MAX_BYTES - 100)})
        for data in set(split.linked.values()) - stored:
            portal.chain.write(CURATOR, Change(Action.STORE_BLOCK, body=data))
            stored.add(data)
        roots.append(split.root)
    return [roots[number % 2] for number in range(count)]


def write_in_parts(portal, changes):
    for start in range(0, len(changes), 6):
        portal.chain.write(CURATOR, *changes[start : start + 6])


def every_page(path, name):
    """The entries of all pages, and the size of the largest."""
    entries, largest = [], 0
    while path:
        answer = Client().get(path)
        page, largest = answer.json(), max(largest, len(answer.content))
        entries += [(each.get("ark"), each["version"]) for each in page[name]]
        path = page["next"]
        gc.collect()  # the test client's answers refer to themselves
    return entries, largest


@pytest.mark.slow
def test_the_history_of_a_large_record_comes_in_pages_of_a_few_megabytes(portal, warm):
    first, *later = large_roots(portal, 30)
    noid = portal.chain.mint(first)
    write_in_parts(portal, [Change(Action.EDIT, noid, *each) for each in enumerate(later, 1)])
    portal.follow()
    entries, largest = capped(lambda: every_page(f"/ark:/{noid}?history&json", "versions"), 20, 100)
    assert ([version for _, version in entries], largest < 10**7) == (list(range(1, 31)), True)
    by_api = capped(lambda: Client().get(f"/api/v1/versions?ark=ark:/{noid}").json(), 5, 100)
    assert (len(by_api["results"]), by_api["next"].endswith("cursor=2")) == (2, True)
    page = capped(lambda: Client().get(f"/ark:/{noid}?history&page=1&cursor=28").text, 5, 100)
    assert 'id="v28"' in page and 'id="v26"' not in page and "page=1&amp;cursor=26" in page


def test_lists_of_large_records_come_in_pages_of_a_few_megabytes(portal, warm):
    write_in_parts(portal, [Change(Action.MINT, body=root) for root in large_roots(portal, 5)])
    portal.follow()
    entries, largest = every_page("/api/v1/records?limit=200", "results")
    assert (len(set(entries)), len(entries), largest < 5 * 10**6) == (5, 5, True)
    harvested = Client().get("/oai?verb=ListRecords&metadataPrefix=oai_dc").text
    assert (harvested.count("<record>"), "<resumptionToken>" in harvested) == (2, True)


def test_few_large_records_are_in_memory_at_once_however_small_their_events(portal, monkeypatch):
    sizes = []
    monkeypatch.setattr(projector, "LARGE_RECORDS_AT_ONCE", 2)
    monkeypatch.setattr(projector, "_count", lambda revisions: sizes.append(len(revisions)))
    write_in_parts(portal, [Change(Action.MINT, body=root) for root in large_roots(portal, 5)])
    portal.follow()
    noids = Record.objects.filter(readable=True).values_list("noid", flat=True)
    write_in_parts(portal, [Change(Action.WITHDRAW, noid, 1) for noid in noids])
    portal.follow()
    assert sizes == [2, 2, 1] * 2

"""Facets, orders and the upgrade of the index, against plain SQL over the records."""

import random
from importlib import import_module

import pytest
from django.db import connection
from lxml import html

from apps.records import actions, transfers
from apps.records.models import Record
from apps.search import matching, query, reindexing
from apps.search.models import Entry, FacetTally, UnlistedEntry
from apps.sections.models import Section
from tests.support import cast
from tests.support.readings import the_copy

VALUES = {
    "title": ["Tide", "Wave", "Tide wave", "Ébb"],
    "resource_type": ["Dataset", "Publication", "Herbarium sheet"],
    "resource_subtype": ["Book", "Map"],
    "issued": ["1999", "2010-03", "2015-12-31", "2016"],
    "language": ["pt", "pt-BR", "en"],
    "license": ["CC-BY-4.0", "MIT", "https://example.org/terms"],
    "access": ["open", "closed"],
}
COLUMNS = {
    "resource_type": "document ->> 'resource_type'",
    "resource_subtype": "document ->> 'resource_subtype'",
    "year": "left(document ->> 'issued', 4)",
    "language": "left(document ->> 'language', 2)",
    "license": "document ->> 'license'",
    "access": "document ->> 'access'",
    "section": "shoulder",
    "authority": "left(shoulder, 2)",
}
CONDITIONS = {
    ("q", "tide"): "document ->> 'title' ILIKE '%tide%'",
    ("year", "2010..2015"): "left(document ->> 'issued', 4) BETWEEN '2010' AND '2015'",
    ("language", "Português"): "document ->> 'language' LIKE 'pt%'",
    ("license", "cc by 4.0"): "document ->> 'license' = 'CC-BY-4.0'",
    ("access", "open"): "document ->> 'access' = 'open'",
    ("missing", "issued"): "NOT document ? 'issued'",
    ("section", "tqdt3"): "shoulder = 'tqdt3'",
    ("authority", "tq"): "shoulder LIKE 'tq%'",
}


def plain_sql(sql):
    with connection.cursor() as cursor:
        return cursor.execute(sql).fetchall()


def document(chance):
    return {name: chance.choice(each) for name, each in VALUES.items() if chance.random() < 0.8}


def fill(portal, chance):
    """Mints in two institutions, then edits, withdraws, hides, moves and publishes some."""
    archive, laboratory = (Section.objects.get(id=each) for each in (cast.ARCHIVE, cast.LABORATORY))
    portal.register(
        *(actions.mint(archive, document(chance)) for _ in range(8)), signer=cast.OUTSIDER
    )
    makers = [actions.mint] * 32 + [actions.reserve] * 4
    portal.register(*(make(portal.library, document(chance)) for make in makers))
    own = Record.objects.filter(section=portal.library).order_by("noid")
    public, reserved = list(own.filter(status=2)), list(own.filter(status=1))
    portal.register(
        *(actions.edit(each, 1, document(chance) | {"extent": "1"}) for each in public[:8]),
        *(actions.withdraw(each, 1, "No.", hide=chance.random() < 0.4) for each in public[8:16]),
        *(actions.edit(each, 1, {}) for each in reserved[:2]),
        transfers.transfer(
            portal.library, laboratory, own.filter(noid__in=[each.noid for each in public[16:24]])
        ),
    )


@pytest.mark.parametrize("seed", range(2))
def test_facet_counts_equal_plain_sql_counts(portal, client, seed):
    chance = random.Random(seed)
    fill(portal, chance)
    for _ in range(40):
        chosen = chance.sample(list(CONDITIONS), chance.choice([0, 1, 1, 2, 3]))
        status, number = chance.choice([("public", 2), ("public", 2), ("withdrawn", 3)])
        conditions = [f"status = {number}", "NOT notice ? 'hide'", *map(CONDITIONS.get, chosen)]
        rows = "FROM records_record JOIN sections_section ON id = section_id WHERE "
        rows += " AND ".join(conditions)
        asked = dict(chosen) | {"status": status, "facets": ",".join(COLUMNS), "limit": 200}
        answer = client.get("/api/v1/records", asked).json()
        expected = {noid for (noid,) in plain_sql(f"SELECT noid {rows}")}
        assert {each["noid"] for each in answer["results"]} == expected
        assert (answer["count"], answer["facets_capped"]) == (len(expected), False)
        for name, column in COLUMNS.items():
            counts = plain_sql(f"SELECT {column}, count(*) {rows} AND {column} > '' GROUP BY 1")
            given = {each["value"]: each["count"] for each in answer["facets"][name]}
            assert given == dict(counts), (name, asked)
    made = the_copy()
    portal.follower.indexer.rebuild()
    assert the_copy() == made


def test_every_offered_filter_finds_as_many_as_it_says(portal, client):
    for subtype in ("Master Thesis", "Doctoral Thesis", "thesis", "Livro", "Book", "Zine", "ZINE"):
        body = {"resource_subtype": subtype, "language": "por", "rights": "CC BY 4.0"}
        portal.chain.mint(body | {"issued": "circa 1900"})
    portal.chain.mint({"license": {"odd": 1}, "language": "Tupi antigo", "issued": "0476"})
    portal.follow()
    facets = client.get("/search").context["facets"]
    counts = {(each.name, one.label): one.count for each in facets for one in each.options}
    assert counts["resource_subtype", "Thesis"] == 3
    assert counts["resource_subtype", "Book"] == counts["resource_subtype", "ZINE"] == 2
    assert counts["language", "Portuguese"] == counts["license", "CC BY 4.0"] == 7
    for option in (one for each in facets for one in each.options):
        assert client.get(f"/search{option.address}").context["results"].count == option.count
    typed = {"resource_subtype": "Tese ou dissertação"}
    assert client.get("/search", typed).context["results"].count == 3


def test_capped_counts_say_so(portal, client, monkeypatch):
    same = {"title": "Tide", "access": "open"}
    portal.register(*(actions.mint(portal.library, same) for _ in range(5)))
    monkeypatch.setattr(query, "MAX_RANKED", 3)
    answer = client.get("/api/v1/records?q=tide&facets=access").json()
    assert (answer["count"], answer["facets_capped"]) == (5, True)
    words = portal.page(None, "/search?q=tide")
    assert "These count only 3 of the records found" in words
    assert "Open access 4+" in words
    assert "Open access 5 " in portal.page(None, "/search")
    assert "facets" not in client.get("/api/v1/records").json()


@pytest.mark.parametrize(("most_ranked", "read_in_order"), [(1000, 1000), (3, 1000), (3, 4)])
def test_each_order_holds_over_all_pages(portal, client, monkeypatch, most_ranked, read_in_order):
    chance = random.Random(1)
    portal.register(
        *(actions.mint(portal.library, document(chance) | {"extent": "maps"}) for _ in range(9))
    )
    portal.edit(Record.objects.order_by("noid").first(), title="Abyss", issued=None)
    monkeypatch.setattr(query, "MAX_RANKED", most_ranked)
    monkeypatch.setattr(matching, "READ_IN_ORDER", read_in_order)

    def listed(sort, name):
        found, url = [], f"/api/v1/records?q=maps&limit=4&sort={sort}"
        while url:
            page = client.get(url).json()
            found, url = found + page["results"], page["next"]
        assert len({each["ark"] for each in found}) == len(found) == 9
        return [each.get(name) for each in found]

    for sort in ("issued", "-issued"):
        dates = listed(sort, "issued")
        dated = sorted(filter(None, dates), reverse=sort[0] == "-")
        assert dates == dated + [None] * (9 - len(dated))
    order = ["Abyss", "Ébb", "Tide", "Tide wave", "Wave", None]
    assert listed("title", "title") == sorted(listed("-title", "title"), key=order.index)
    assert listed("-updated", "version") == listed("updated", "version")[::-1] == [2] + [1] * 8
    assert listed("created", "ark") == listed("-created", "ark")[::-1]


@pytest.mark.parametrize("asked", ["sort=best", "facets=title", "year=2010...", "missing=soul"])
def test_a_faulty_parameter_is_named(portal, client, asked):
    answer = client.get(f"/api/v1/records?{asked}").json()
    assert answer["errors"][0]["field"] == asked.partition("=")[0]


def test_an_upgrade_rewrites_the_index_in_batches_while_search_answers(portal, client, monkeypatch):
    fill(portal, random.Random(3))
    tides = client.get("/api/v1/records?q=tide").json()["count"]
    everything = client.get("/api/v1/records").json()["count"]
    made = the_copy()
    # As the migration leaves the first release's index
    Entry.objects.update(section=None, status="", title="", issued=None, access="", created=None)
    UnlistedEntry.objects.all().delete()
    FacetTally.objects.all().delete()
    migration = import_module("apps.search.migrations.0004_facets_and_sorting").Migration
    connection.cursor().execute(migration.operations[-1].sql)
    monkeypatch.setattr(reindexing, "BATCH", 10)
    steps = 0
    while reindexing.is_under_way():
        assert client.get("/api/v1/records?q=tide&facets=access").json()["count"] == tides
        assert client.get("/api/v1/records").json()["count"] == everything
        assert "being brought up to date" in portal.page(None, "/search?sort=title")
        portal.follower.step()
        steps += 1
    assert steps == 6
    assert the_copy() == made
    assert "being brought up to date" not in portal.page(None, "/search")


def test_results_show_their_arks_and_come_before_the_filters(portal, client):
    record = portal.mint(title="Tide", access="open")
    tree = html.fromstring(client.get("/search?q=tide").text)
    assert tree.xpath("//code[text()=$ark]/following::*[@id='facet-access']", ark=record.ark)

"""A member cannot take over another's identifier by listing it in an older record."""

import pytest
from django.test import Client

from apps.graph import identifier_lookup
from apps.identifiers import noid
from apps.records import actions
from apps.records.models import Record
from apps.sections.models import Section
from tests.support import cast
from tests.support.cast import OUTSIDER
from tests.support.readings import the_copy

DOI, LINK = "10.5555/real", "https://repository.example/real"


@pytest.fixture
def older(portal):
    archive = Section.objects.get(id=cast.ARCHIVE)
    document = {"title": "Impostor", "external_links": ["https://impostor.example/"]}
    return portal.register(actions.mint(archive, document), signer=OUTSIDER)


@pytest.fixture
def real(portal, older):
    record = portal.mint(title="Real", external_pids=[DOI], external_links=[LINK])
    links = [*older.document["external_links"], LINK]
    portal.edit(older, OUTSIDER, external_pids=[record.ark, DOI], external_links=links)
    return record


def citing(portal, *targets):
    return portal.mint(relations=[{"type": "Cites", "target": each} for each in targets])


def relations(record):
    return Client().get("/api/v1/relations", {"ark": record.ark}).json()


def cited_by(record):
    return [each["ark"] for each in relations(record)["outgoing"]]


def choices():
    answer = Client().get(f"/doi:{DOI}?json")
    assert answer.status_code == 300
    return [(each["ark"], each["status"]) for each in answer.json()["records"]]


def test_relations_lead_to_the_record_that_had_the_name_first(portal, older, real):
    source = citing(portal, real.ark, DOI, LINK)
    assert cited_by(source) == [real.ark] * 3
    assert (len(relations(real)["incoming"]), relations(older)["incoming"]) == (1, [])
    portal.withdraw(real)
    assert cited_by(source) == [real.ark] * 3


def test_an_ark_that_is_claimed_before_it_is_minted_still_means_its_own_record(portal, older):
    future = f"ark:/{noid.nth(cast.NAAN, 'tqmb3', 1)}"
    portal.edit(older, OUTSIDER, external_pids=[future])
    source = citing(portal, future)
    assert (cited_by(source), relations(older)["incoming"]) == ([None], [])
    assert portal.mint().ark == future
    assert cited_by(source) == [future]
    found = Client().get("/api/v1/records", {"pid": future}).json()["results"]
    assert [each["ark"] for each in found] == [future]


def test_an_ark_from_elsewhere_means_the_record_that_lists_it(portal):
    record = portal.mint(external_pids=["ark:/13030/c8xk42"])
    assert cited_by(citing(portal, "ark:/13030/c8xk42")) == [record.ark]


def test_a_pids_holders_rank_by_their_claims_and_a_withdrawn_one_is_shown(portal, older, real):
    assert choices() == [(real.ark, "public"), (older.ark, "public")]
    portal.withdraw(portal.edit(real, title="Edited since"))
    assert choices() == [(real.ark, "withdrawn"), (older.ark, "public")]
    before = the_copy()
    portal.follower.indexer.rebuild()
    assert the_copy() == before


def test_a_claim_outlasts_hiding_but_not_dropping_the_identifier(portal, older, real):
    source = citing(portal, DOI)
    hidden = portal.register(actions.withdraw(real, 1, "Court order.", hide=True))
    assert (choices(), cited_by(source)) == ([(older.ark, "public")], [None])
    real = portal.register(actions.restore(hidden, 2))
    assert [ark for ark, _ in choices()] == [real.ark, older.ark]
    portal.edit(portal.edit(real, external_pids=None), external_pids=[DOI])
    assert [ark for ark, _ in choices()] == [older.ark, real.ark]


def test_a_pid_follows_a_merge_among_its_holders(portal, client):
    first = portal.mint(external_pids=[DOI])
    second = portal.mint(external_pids=[DOI], external_links=[LINK])
    portal.register(actions.merge(first, 1, second.ark))
    assert client.get(f"/doi:{DOI}")["Location"] == LINK
    assert cited_by(citing(portal, DOI)) == [second.ark]


def test_a_look_up_fills_the_form_from_the_first_claimant(portal, real):
    for pid in (DOI, real.ark):
        assert (
            portal.post(cast.CURATOR, "/suggestions/record", pid=pid).json()["fields"]["title"]
            == "Real"
        )
    portal.withdraw(real)
    assert portal.post(cast.CURATOR, "/suggestions/record", pid=DOI).json()["fields"] == {}


def test_a_search_for_a_pid_ranks_by_claims_and_names_a_withdrawn_first(portal, older, real):
    for name in ("pid", "q"):
        first = Client().get("/api/v1/records", {name: DOI, "limit": 1}).json()
        found = first["results"] + Client().get(first["next"]).json()["results"]
        assert [each["ark"] for each in found] == [real.ark, older.ark]
    portal.withdraw(real)
    assert f"has been withdrawn: {real.ark}" in portal.page(None, f"/search?q={DOI}")


def test_a_crowd_of_impostors_does_not_take_over_a_name(portal, older, real, monkeypatch):
    monkeypatch.setattr(identifier_lookup, "MAX_RANKED", 1)
    assert cited_by(citing(portal, DOI, LINK)) == [real.ark, None]
    assert (len(relations(real)["incoming"]), relations(older)["incoming"]) == (1, [])


def test_an_issn_means_the_journal_though_an_article_listed_it_first(portal):
    portal.mint(resource_type="Publication", external_pids=["2049-3630"])
    journal = portal.mint(resource_subtype="Journal", external_pids=["2049-3630"])
    assert cited_by(citing(portal, "2049-3630")) == [journal.ark]
    assert len(relations(journal)["incoming"]) == 1


def test_a_page_reads_no_other_claimants_document(portal, real, monkeypatch):
    source, read = citing(portal, DOI), set()
    from_db = Record.from_db.__func__

    def noting(model, database, names, values):
        record = from_db(model, database, names, values)
        read.update([record.noid] if "document" in names else [])
        return record

    monkeypatch.setattr(Record, "from_db", classmethod(noting))
    monkeypatch.setattr(Record, "refresh_from_db", lambda record, **_: read.add(record.noid))
    for each in (real, source):
        portal.page(None, f"/{each.ark}?info")
    assert read == {real.noid, source.noid}


def test_a_survivor_inherits_only_the_first_names_of_a_merged_record(portal):
    survivor = portal.mint()
    merged = portal.mint(external_pids=[f"10.5555/{number}" for number in range(21)])
    portal.register(actions.merge(merged, 1, survivor.ark))
    first, _last = citing(portal, "10.5555/19"), citing(portal, "10.5555/20")
    assert [each["ark"] for each in relations(survivor)["incoming"]] == [first.ark, merged.ark]

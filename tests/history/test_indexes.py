"""No record can stop the copy by what it does to an index."""

import json
from dataclasses import replace

import pytest
from django.db import OperationalError, connection, transaction
from django.test import Client
from django.utils import timezone

from apps.duplicates import lookalike_search, review_queue
from apps.duplicates.models import Suspicion
from apps.history import indexes, skipped_records
from apps.history.models import BacklogEntry
from apps.ledger.follower import Follower
from apps.ledger.models import Cursor
from apps.records import actions
from apps.records.models import Record
from apps.search.models import Claim
from tests.support import cast
from tests.support.readings import metrics, the_copy

WAVE = {"mime_type": "application/xml", "payload": "<dc><title>Wave &#55356;&#57098;</title></dc>"}


def found(words):
    return {each["ark"] for each in Client().get("/api/v1/records", {"q": words}).json()["results"]}


def skipped():
    return set(skipped_records.skipped().values_list("index", "noid"))


def upgrade(portal):
    portal.follower = Follower(portal.chain.contract, cast.RELAYER)
    portal.follow()


def break_index(patch, name, fault):
    """Has it write its rows, and then meet the fault, for any record whose title has "Poison"."""
    sound = indexes.INDEXES[name]

    def update(revisions):
        sound.update(revisions)
        if any("Poison" in each.record.title for each in revisions):
            fault()

    patch.setitem(indexes.INDEXES, name, replace(sound, update=update))


def sql(statement):
    with connection.cursor() as cursor:
        cursor.execute(statement)


def raise_in_database(code):
    sql(f"DO $$ BEGIN RAISE EXCEPTION 'trouble' USING ERRCODE = '{code}'; END $$")


def compute_for_ever():
    while True:
        pass


def test_a_payload_with_halves_of_a_character_is_registered_and_found(portal):
    record = portal.mint(**WAVE)
    assert (found("wave"), skipped()) == ({record.ark}, set())
    portal.follower.indexer.rebuild()
    assert (found("wave"), skipped()) == ({record.ark}, set())


def test_an_affiliation_whose_orcid_is_an_object_survives_an_edit(portal):
    creator = {"name": "Ann", "affiliation": {"name": "U", "orcid": {"aa": 1, "b": 2}}}
    record = portal.written_directly(json.dumps({"creators": [creator]}).encode())
    for title in ("Tides", "Waves"):
        record = portal.edit(record, title=title)
        assert (found(title), skipped()) == ({record.ark}, set())


@pytest.mark.parametrize("name", sorted(indexes.INDEXES))
def test_a_record_that_breaks_an_index_is_skipped_alone_and_redone_after_an_upgrade(
    portal, client, monkeypatch, name
):
    def document(title):
        return {
            "title": title,
            "external_links": [f"https://example.org/{title}"],
            "relations": [{"type": "Cites", "target": f"10.5555/{title}"}],
            "files": [{"path": title, "sha256": "ab" * 32}],
            "payload": title * 7000,
        }

    bad = portal.mint(**document("Harmless"))
    with monkeypatch.context() as patch:
        break_index(patch, name, lambda: 1 / 0)
        good = portal.register(
            actions.edit(bad, 1, document("Poison")),
            actions.mint(portal.library, document("Innocent")),
        )
        portal.edit(Record.objects.get(noid=bad.noid), description="A later change")
        assert skipped() == {(name, bad.noid)}
        assert client.get(f"/{bad.ark}")["Location"] == "https://example.org/Poison"
        assert (found("innocent"), found("harmless")) == ({good.ark}, set())
        assert metrics(client)["dark_index_skipped_records", name] == 1
        assert client.get("/healthz").json()["problems"] == ["records_skipped"]
    portal.follow()
    assert skipped()
    upgrade(portal)
    mended = the_copy()
    assert (BacklogEntry.objects.count(), found("poison")) == (0, {bad.ark})
    portal.follower.indexer.rebuild()
    assert the_copy() == mended


@pytest.mark.parametrize(
    "fault",
    [
        lambda: sql("SELECT 1 / 0"),
        lambda: raise_in_database("54000"),  # a value too large for an index
        compute_for_ever,
    ],
)
def test_neither_a_refusal_by_the_database_nor_endless_work_holds_the_cursor(
    portal, monkeypatch, fault
):
    monkeypatch.setattr(indexes, "MAX_SECONDS", 0.5)
    break_index(monkeypatch, "search", fault)
    record = portal.mint(title="Poison")
    assert (skipped(), found("poison")) == ({("search", record.noid)}, set())
    portal.edit(record, title="Mended by its curator")
    assert (skipped(), found("mended")) == (set(), {record.ark})


@pytest.mark.parametrize("code", ["57P01", "53100", "40P01"], ids=["stopping", "full", "deadlock"])
def test_a_database_that_is_out_of_order_is_not_taken_for_a_bad_record(portal, monkeypatch, code):
    noid = portal.chain.mint({"title": "Poison"})
    block = Cursor.objects.get().block
    with monkeypatch.context() as patch, pytest.raises(OperationalError), transaction.atomic():
        break_index(patch, "search", lambda: raise_in_database(code))
        portal.follow()
    assert (Cursor.objects.get().block, skipped()) == (block, set())
    portal.follow()
    assert found("poison") == {f"ark:/{noid}"}


def test_a_rebuild_finishes_despite_a_record_that_breaks_an_index(portal, monkeypatch):
    bad, good = portal.mint(title="Poison"), portal.mint(title="Tides")
    with monkeypatch.context() as patch:
        break_index(patch, "search", lambda: 1 / 0)
        portal.follower.indexer.rebuild()
        assert (skipped(), found("tides")) == ({("search", bad.noid)}, {good.ark})
    portal.follower.indexer.rebuild()
    assert (skipped(), found("poison")) == (set(), {bad.ark})


def test_a_background_job_skips_a_record_and_comes_back_to_it(portal, monkeypatch):
    lookalikes = lookalike_search.lookalikes

    def failing(documents):
        assert all(each["title"] != "Poison" for each in documents.values())
        return lookalikes(documents)

    def suspects():
        return {each.record.title for each in Suspicion.objects.all()}

    bad = [portal.mint(title="Poison", external_pids=["10.5555/a"]) for _ in range(2)]
    for _ in range(2):
        portal.mint(title="Tides", external_pids=["10.5555/b"])
    with monkeypatch.context() as patch:
        patch.setattr(lookalike_search, "lookalikes", failing)
        review_queue.scan()
    assert (suspects(), skipped()) == ({"Tides"}, {("duplicates", each.noid) for each in bad})
    upgrade(portal)
    review_queue.scan()
    assert (suspects(), skipped()) == ({"Tides", "Poison"}, set())


def test_an_index_that_has_yet_to_reach_a_record_is_no_fault(portal, client):
    record = portal.edit(portal.mint(), external_pids=["10.5555/a"])
    before = the_copy()
    Claim.objects.all().delete()
    BacklogEntry.objects.create(index="claims", noid=record.noid, due=timezone.now())
    assert client.get("/healthz").json()["status"] == "ok"
    portal.follow()
    assert (the_copy(), BacklogEntry.objects.count()) == (before, 0)

import pytest
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext

from apps.duplicates import lookalike_search, review_queue
from apps.records import actions
from apps.records.models import Record
from apps.sections.models import Section
from tests.support import cast
from tests.support.cast import CURATOR, OUTSIDER
from tests.support.files import as_csv
from tests.support.jobs import Librarian

WORK = {"title": "Tide tables of the sunken harbour", "creators": ["Reis, Bo"], "issued": "2021"}
TYPED = {"title": "Tide tables of the sunken harbor", "creators": "Bo Reis", "issued": "2021"}
QUEUE = "/desk/tqmb3/duplicates"


@pytest.fixture
def theirs(portal):
    archive = Section.objects.get(id=cast.ARCHIVE)
    members = WORK | {"external_links": ["https://archive.example/1"]}
    return portal.register(actions.mint(archive, members), signer=OUTSIDER)


def typed_draft(portal, **fields):
    draft = portal.browser(CURATOR).get("/desk/tqmb3/new")["Location"]
    portal.post(CURATOR, f"{draft}/save", **fields)
    return draft


def waiting(portal):
    review_queue.scan()
    return list(review_queue.queue(portal.library))


def test_a_draft_is_warned_side_by_side_and_can_be_submitted_all_the_same(portal, theirs):
    draft = typed_draft(portal, **TYPED)
    warning = portal.page(CURATOR, f"{draft}/duplicates")
    assert theirs.ark in warning
    assert "Title Tide tables of the sunken harbor Tide tables of the sunken harbour" in warning
    portal.do(CURATOR, draft, **TYPED)
    assert [each.other for each in waiting(portal)] == [theirs]


def test_what_its_curator_called_different_is_not_asked_about_again(portal, theirs):
    draft = typed_draft(portal, **TYPED)
    assert theirs.ark not in portal.post(CURATOR, f"{draft}/duplicates", different=theirs.noid).text
    portal.do(CURATOR, draft, **TYPED)
    assert waiting(portal) == []
    assert "Duplicates 1 Broken links" in portal.page(OUTSIDER, "/desk")


def test_a_reserved_or_hidden_record_is_never_shown_as_a_lookalike(portal):
    portal.register(actions.reserve(portal.library, WORK))
    portal.register(actions.withdraw(portal.mint(**WORK), 1, "Court order.", hide=True))
    assert portal.page(CURATOR, f"{typed_draft(portal, **TYPED)}/duplicates") == ""


def test_candidates_are_read_by_index_alone(portal, theirs):
    with CaptureQueriesContext(connection) as queries:
        assert lookalike_search.lookalikes({"": theirs.document})[""]
    with connection.cursor() as cursor:
        cursor.execute("SET LOCAL enable_seqscan = off")
        for query in queries:
            cursor.execute(f"EXPLAIN {query['sql']}")
            plan = str(cursor.fetchall())
            assert ("Index Cond" in plan, "Seq Scan" in plan) == (True, False)


def test_the_queue_has_a_pair_once_until_it_is_dismissed_or_edited_apart(portal):
    _first, second = portal.mint(**WORK), portal.mint(**WORK)
    assert len(waiting(portal)) == 1
    assert "Keep the newer" in portal.page(CURATOR, QUEUE)
    second = portal.edit(second, title="Malaria in the delta")
    assert waiting(portal) == []
    second = portal.edit(second, **WORK)
    (pair,) = waiting(portal)
    assert portal.post(OUTSIDER, f"{QUEUE}/{pair.id}/dismiss").status_code == 403
    portal.post(CURATOR, f"{QUEUE}/{pair.id}/dismiss")
    portal.edit(second, description="Revised.")
    assert waiting(portal) == []


def test_a_merge_needs_one_custodian_forwards_and_can_be_undone(portal, theirs):
    ours = portal.mint(**WORK, external_links=["https://r.example/1"])
    portal.do(CURATOR, f"/records/merge?ark={ours.ark}", version=1, into=theirs.ark)
    answer = Client().get(f"/{ours.ark}")
    assert (answer.status_code, answer["Location"], waiting(portal)) == (301, f"/{theirs.ark}", [])

    back = f"/records/merge?ark={theirs.ark}"
    assert "That record is merged" in portal.complaint(OUTSIDER, back, version=1, into=ours.ark)
    assert "into itself" in portal.complaint(OUTSIDER, back, version=1, into=theirs.ark)
    assert portal.post(CURATOR, back, version=1, into=ours.ark).status_code == 403

    portal.do(CURATOR, f"/records/restore?ark={ours.ark}", version=2)
    assert Client().get(f"/{ours.ark}")["Location"] == "https://r.example/1"


def test_two_merges_signed_at_once_cannot_close_a_cycle(portal, theirs):
    ours = portal.mint(**WORK)
    portal.accept(CURATOR, actions.merge(ours, 1, theirs.ark))
    late = portal.accept(OUTSIDER, actions.merge(theirs, 1, ours.ark))
    portal.follow()
    late.refresh_from_db()
    assert (late.reason, Record.objects.get(noid=theirs.noid).is_public) == ("bad target", True)


@pytest.mark.parametrize(("verdict", "outcome"), [("same", "duplicates"), ("different", "minted")])
def test_an_imports_lookalike_follows_its_curators_word(portal, theirs, verdict, outcome):
    librarian, sheet = Librarian(portal), as_csv(TYPED, TYPED.values())
    job = librarian.preview(sheet)
    assert f"This may be {theirs.ark}" in librarian.page(job)
    job = librarian.revise(job, row_2=verdict)
    assert librarian.finish(job) == {outcome: 1}
    assert (librarian.results(job)[0]["ark"] == theirs.ark) == (verdict == "same")
    assert "minted" not in librarian.imports(sheet)
    assert waiting(portal) == []

"""Working on the records that are selected on the desk, and merging many duplicates."""

import pytest

from apps.bulk import selections
from apps.bulk.field_changes import FieldChange
from apps.bulk.models import Job
from apps.duplicates import review_queue
from apps.records import actions, private_texts
from apps.records.models import Record
from tests.support import cast
from tests.support.cast import CURATOR, TEAMMATE
from tests.support.jobs import Librarian

BEFORE = {
    "title": "Tides of the old port",
    "creators": [{"name": "Reis, Bo", "affiliation": {"name": "Old College"}}],
    "search_terms": ["tides", "old"],
    "container": {"title": "Tidings", "volume": "3"},
    "access": "embargoed",
    "embargo_until": "2099",
    "translations": [{"language": "pt", "title": "Marés do old port"}],
    "degree": {"name": "MSc", "institution": {"name": "Atlantis", "ror": "0zzzzzz02"}},
    "external_links": ["https://example.org/old"],
}
CHANGES = [
    ({"field": "license", "how": "set", "value": "cc by 4.0"}, {"license": "CC-BY-4.0"}),
    ({"field": "issued", "how": "fill", "value": "15/03/2026"}, {"issued": "2026-03-15"}),
    ({"field": "container", "how": "fill", "value": "Other"}, {}),
    ({"field": "container", "how": "clear"}, {"container": {"volume": "3"}}),
    ({"field": "language", "how": "set", "value": "Português"}, {"language": "pt"}),
    (
        {"field": "resource_subtype", "how": "set", "value": "Livro"},
        {"resource_type": "Publication", "resource_subtype": "Book"},
    ),
    ({"field": "access", "how": "set", "value": "open"}, {"access": "open", "embargo_until": None}),
    (
        {"field": "search_terms", "how": "add", "value": "OLD; ports\r\nseas"},
        {"search_terms": ["tides", "old", "ports", "seas"]},
    ),
    (
        {"field": "creators", "how": "add", "value": "Reis, Bo\nLima, Ana"},
        {"creators": [*BEFORE["creators"], {"name": "Lima, Ana"}]},
    ),
    (
        {"field": "creators", "how": "replace", "old": "Old ", "new": ""},
        {"creators": [{"name": "Reis, Bo", "affiliation": {"name": "College"}}]},
    ),
    (
        {"field": "title", "how": "replace", "old": "old", "new": "new"},
        {
            "title": "Tides of the new port",
            "translations": [{"language": "pt", "title": "Marés do new port"}],
        },
    ),
    ({"field": "title", "how": "replace", "old": "OLD", "new": "new"}, {}),
    (
        {"field": "institution", "how": "set", "value": "Lemuria"},
        {"degree": {"name": "MSc", "institution": {"name": "Lemuria"}}},
    ),
    (
        {"field": "funding", "how": "add", "value": "Tide Fund; 21/4"},
        {"funding": [{"funder": {"name": "Tide Fund"}, "award": "21/4"}]},
    ),
    (
        {"field": "external_pids", "how": "add", "value": "ISSN 0378-5955"},
        {"external_pids": [{"schema": "ISSN", "value": "0378-5955"}]},
    ),
    (
        {"field": "relations", "how": "add", "value": "IsPartOf 10.5555/set"},
        {"relations": [{"type": "IsPartOf", "target": "10.5555/set"}]},
    ),
    ({"field": "description", "how": "add", "value": "A note."}, {"description": "A note."}),
]


@pytest.fixture
def librarian(portal):
    return Librarian(portal)


def press(librarian, then, asked="", **ticks):
    return librarian.client.post(f"/desk/tqmb3/selection?{asked}", {"then": then, **ticks})


def selected(librarian):
    return set(selections.Selection(librarian.wallet.address, librarian.portal.library).noids)


def statuses():
    return [each.status_name for each in Record.objects.order_by("document__title")]


def test_ticks_add_up_over_pages_and_are_each_persons_own(portal, librarian):
    first, second, third = (portal.mint(title=each).noid for each in ("Tide", "Tides", "Wave"))
    foreign = portal.chain.mint({}, cast.OUTSIDER, cast.ARCHIVE)
    portal.follow()
    press(librarian, "", shown=[first, second], ticked=[first, foreign, "\0"])
    press(librarian, "page", shown=[third])
    assert (selected(librarian), selected(Librarian(portal, TEAMMATE))) == ({first, third}, set())
    press(librarian, "all", "q=tide&selected=1")
    assert selected(librarian) == {first}
    press(librarian, "all", "q=tide")
    press(librarian, "", shown=[first, third])
    assert selected(librarian) == {second}
    exported = librarian.download(press(librarian, "jsonl").url).decode().splitlines()
    assert [second in line for line in exported] == [True]
    press(librarian, "none")
    assert "No record is selected" in portal.complaint(CURATOR, "/desk/tqmb3/selection/restore")


def test_one_doi_for_several_records_is_warned_of_and_a_new_type_drops_its_subtype(
    portal, librarian
):
    for title in ("Tides", "Ports"):
        portal.mint(title=title, resource_type="Publication", resource_subtype="Master Thesis")
    press(librarian, "all")
    job = librarian.start("selection/edit", field="external_pids", how="add", value="10.5555/a")
    assert ["names one work" in each.message for each in job.rows.all()] == [False, True]
    change = FieldChange("resource_type", "set", "Dataset").fields_of(
        Record.objects.first().document
    )
    assert change == {"resource_type": "Dataset", "resource_subtype": None}


def test_a_selection_past_its_limit_is_refused(portal, librarian, monkeypatch):
    portal.register(*(actions.mint(portal.library, {}) for _ in range(3)))
    monkeypatch.setattr(selections, "MAX_RECORDS", 2)
    assert "records at most" in press(librarian, "all").text
    assert selected(librarian) == set()


@pytest.mark.parametrize(("form", "changed"), CHANGES, ids=lambda each: each.get("field", ""))
def test_a_change_does_just_what_it_says(portal, librarian, form, changed):
    record, other = portal.mint(**BEFORE), portal.mint(**BEFORE)
    press(librarian, "edit", ticked=[record.noid])
    job = librarian.start("selection/edit", **form)
    assert librarian.finish(job) == {"updated" if changed else "unchanged": 1}
    record.refresh_from_db()
    other.refresh_from_db()
    assert record.document == {name: each for name, each in (BEFORE | changed).items() if each}
    assert other.version == 1


@pytest.mark.parametrize(
    ("form", "complaint"),
    [
        ({"field": "license", "how": "set", "value": "Mine"}, "Choose a licence"),
        ({"field": "issued", "how": "set", "value": "31/02/2020"}, "Enter a real date"),
        ({"field": "publisher", "how": "set", "value": " "}, "Enter a value"),
        ({"field": "publisher", "how": "replace", "old": ""}, "Enter the text to find"),
        ({"field": "title", "how": "clear"}, "Select a valid choice"),
        ({"field": "relations", "how": "add", "value": "whatever"}, "relation"),
        ({"field": "rights", "how": "set", "value": "Ask ana@example.org"}, "personal data"),
    ],
)
def test_a_bad_change_is_refused_before_any_job(portal, librarian, form, complaint):
    press(librarian, "edit", ticked=[portal.mint().noid])
    assert complaint in portal.complaint(CURATOR, "/desk/tqmb3/selection/edit", **form)
    assert not Job.objects.exists()


def test_the_preview_shows_both_sides_and_one_signature_can_be_undone(portal, librarian):
    portal.register(*(actions.mint(portal.library, {"publisher": "Old Press"}) for _ in range(3)))
    press(librarian, "all")
    job = librarian.start("selection/edit", field="publisher", how="set", value="New House")
    assert librarian.page(job).count("Publisher Before Old Press After New House") == 3
    assert len(selected(librarian)) == 3
    librarian.finish(job)
    assert selected(librarian) == set()
    assert {each.document["publisher"] for each in Record.objects.all()} == {"New House"}
    undo = librarian.press(job, "undo")["HX-Redirect"].rpartition("/")[2]
    librarian.finish(librarian.worked(Job(id=undo)))
    assert {each.document["publisher"] for each in Record.objects.all()} == {"Old Press"}


def test_a_reserved_record_stays_reserved_and_its_text_off_the_chain(portal, librarian):
    portal.register(actions.reserve_privately(portal.library, {"title": "Secret"}))
    portal.register(actions.reserve(portal.library, {}))
    press(librarian, "all")
    librarian.finish(librarian.start("selection/edit", field="publisher", how="set", value="Us"))
    assert [(each.status_name, each.document) for each in Record.objects.all()] == [
        ("reserved", {})
    ] * 2
    assert {
        private_texts.revealed(each).document["publisher"] for each in Record.objects.all()
    } == {"Us"}


def test_records_are_withdrawn_and_restored_but_a_hidden_one_stays_hidden(portal, librarian):
    portal.mint(title="A")
    portal.register(actions.reserve(portal.library, {"title": "B"}))
    portal.register(actions.withdraw(portal.mint(title="C"), 1, "Court order.", hide=True))
    press(librarian, "all")
    job = librarian.start("selection/withdraw", reason="Moved.")
    assert "Before: Public. After: Withdrawn." in librarian.page(job)
    assert librarian.finish(job) == {"withdrawn": 1, "unchanged": 2}
    press(librarian, "all")
    assert librarian.finish(librarian.start("selection/restore")) == {"updated": 1, "unchanged": 2}
    assert statuses() == ["public", "reserved", "withdrawn"]


@pytest.mark.parametrize(
    ("receiver", "state"),
    [("tqdt3", (cast.LABORATORY, None)), ("rdch3", (cast.LIBRARY, cast.ARCHIVE))],
)
def test_records_are_transferred_or_offered(portal, librarian, receiver, state):
    portal.register(*(actions.mint(portal.library, {}) for _ in range(2)))
    press(librarian, "all")
    job = librarian.start("selection/transfer", receiver=receiver)
    assert librarian.finish(job) == {"updated": 2}
    assert list(Record.objects.values_list("section", "offered_to")) == [state] * 2


def twins(portal, title, count=2):
    made = [portal.mint(title=title, external_pids=[f"10.5555/{title}"]) for _ in range(count)]
    review_queue.scan()
    return sorted(made, key=lambda each: (each.created, each.noid))


def leads_to():
    merged = Record.objects.filter(status=4)
    return {each.noid: each.notice["successor"].removeprefix("ark:/") for each in merged}


def test_each_pair_gets_its_own_verdict(portal, librarian):
    pairs = {name: twins(portal, name) for name in ("other", "record", "different", "later")}
    verdicts = {f"pair_{each.id}": each.record.title for each in review_queue.queue(portal.library)}
    words = portal.page(CURATOR, "/desk/tqmb3/duplicates")
    assert "Keep the newer Keep the older" in words
    assert "mine" not in words.lower()
    job = librarian.start("duplicates/merge", **verdicts)
    assert "Gives way" in librarian.page(job)
    assert librarian.finish(job) == {"updated": 2}
    (older, newer), (first, second) = pairs["other"], pairs["record"]
    assert leads_to() == {newer.noid: older.noid, first.noid: second.noid}
    assert [each.record.title for each in review_queue.queue(portal.library)] == ["later"]


def test_three_of_a_kind_all_end_at_the_oldest(portal, librarian):
    oldest, *others = twins(portal, "tides", 3)
    librarian.finish(librarian.start("duplicates/merge", all=""))
    assert leads_to() == {each.noid: oldest.noid for each in others}


def test_merging_one_pair_returns_to_the_queue(portal, librarian):
    older, newer = twins(portal, "tides")
    request = portal.do(CURATOR, f"/records/merge?ark={newer.ark}&queue", version=1, into=older.ark)
    assert librarian.client.get(request.get_absolute_url()).url == "/desk/tqmb3/duplicates"

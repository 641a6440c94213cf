import pytest
from django.test import Client

from apps.ledger.parts import ActKind
from apps.records.models import Record, Status
from tests.support import cast
from tests.support.files import as_csv


def link_of(record):
    return Client().get(f"/{record.ark}")["Location"]


def test_a_prefix_is_replaced_in_links_mirrors_and_files_and_nowhere_else(portal, librarian):
    moved = portal.mint(
        external_links=["http://old.example/1", "https://mirror.example/1", "http://old.example/m"],
        files=[{"path": "a.pdf", "urls": ["http://old.example/a.pdf"]}],
    )
    lookalike = portal.mint(external_links=["http://old.example.br/2"])
    job = librarian.start("relink", old="http://old.example", new="https://new.example")
    (shown,) = librarian.client.get(job.get_absolute_url()).context["rows"]
    _label, links = shown.changes[0]
    assert (links.before[0], links.after[0]) == ("http://old.example/1", "https://new.example/1")
    assert librarian.finish(job) == {"updated": 1}
    moved.refresh_from_db()
    assert moved.document == {
        "external_links": [
            "https://new.example/1",
            "https://mirror.example/1",
            "https://new.example/m",
        ],
        "files": [{"path": "a.pdf", "urls": ["https://new.example/a.pdf"]}],
    }
    assert link_of(lookalike) == "http://old.example.br/2"


def test_a_move_into_a_folder_is_not_made_twice(portal, librarian):
    record = portal.mint(external_links=["https://r.example/v21"])
    for done in ({"updated": 1}, {}):
        job = librarian.start("relink", old="https://r.example", new="https://r.example/v2")
        assert librarian.finish(job) == done
    assert link_of(record) == "https://r.example/v2/v21"


@pytest.mark.parametrize("header", [[["ARK", "Old URL", "New URL"]], []], ids=["header", "none"])
def test_a_sheet_of_arks_in_any_form_and_urls_moves_them(portal, librarian, header):
    records = [
        portal.mint(title="Tides", external_links=["https://old.example/"]) for _ in range(4)
    ]
    a, b, c, d = (each.noid for each in records)
    written = [
        f"https://n2t.net/ark:/{a}",
        f"ARK:{b.upper()}",
        c,
        f"ark:/{d[:12]}-{d[12:]}",
        "ark:/99999/x",
    ]
    old = ["https://old.example/"] * len(header)
    rows = ([ark, *old, f"https://new.example/{n}"] for n, ark in enumerate(written))
    assert librarian.imports(as_csv(*header, *rows)) == {"updated": 4, "errors": 1}
    assert list(map(link_of, records)) == [f"https://new.example/{n}" for n in range(4)]
    assert Record.objects.filter(document__title="Tides").count() == 4


def test_a_selection_is_withdrawn_with_one_reason(portal, librarian):
    chosen, kept, gone = portal.mint(), portal.mint(), portal.withdraw(portal.mint())
    job = librarian.start("withdraw", arks=f"{chosen.ark}\n{gone.ark}", reason="Flooded.")
    assert librarian.finish(job) == {"withdrawn": 1, "unchanged": 1}
    notices = dict(Record.objects.values_list("noid", "notice"))
    assert [notices[each.noid].get("reason") for each in (chosen, kept, gone)] == [
        "Flooded.",
        None,
        "Retracted.",
    ]


def test_reserved_arks_start_to_work_when_their_sheet_comes_back_filled(librarian):
    job = librarian.start("reserve", count="3")
    assert librarian.finish(job) == {"minted": 3}
    header, first, *others = [
        list(each) for each in librarian.results(job)[:1]
    ] + librarian.results(job)
    first |= {"title": "Tides", "url": "https://r.example/1"}
    sheet = as_csv(header, *(each.values() for each in (first, *others)))
    assert librarian.imports(sheet) == {"updated": 1, "unchanged": 2}
    assert Client().get(f"/{first['ark']}")["Location"] == "https://r.example/1"
    assert Record.objects.filter(status=Status.RESERVED).count() == 2


def test_existing_arks_are_registered_under_their_own_names_in_a_granted_range(portal, librarian):
    portal.chain.carry(ActKind.GRANT_NAMESPACE, cast.LIBRARY, naan=b"13030", prefix=b"c8")
    portal.follow()
    download = as_csv(
        ["_id", "_target", "_status"],
        ["ark:/13030/c8xk42", "https://r.example/1", "public"],
        ["ark:/13030/c8" + "k" * 240, "https://r.example/2", "public"],
        ["ark:/13030/c8gone", "https://r.example/3", "unavailable | withdrawn by author"],
        ["ark:/13030/d9other", "https://r.example/4", "public"],
    )
    assert librarian.imports(download) == {"minted": 3, "errors": 1}
    assert Client().get("/ark:/13030/c8xk42")["Location"] == "https://r.example/1"
    assert Client().get("/ark:/13030/c8gone").status_code == 410
    assert librarian.imports(download) == {"unchanged": 3, "errors": 1}


def test_the_api_too_refuses_a_change_of_address_that_would_break_links(librarian):
    asked = {"section": "tqmb3", "old": "https://a.example/", "new": "https://b.example"}
    answer = librarian.client.post("/api/v1/imports/relink", asked, "application/json")
    assert (answer.status_code, "End both with a slash" in answer.text) == (422, True)

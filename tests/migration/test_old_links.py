"""Endings, queries, forwarding, and links that would lead an ARK to itself."""

import pytest
from django.test import Client

from apps.identifiers import dagjson
from apps.records import actions
from apps.records.documents import InvalidDocument
from apps.records.models import Record
from tests.support.cast import ADMIN, CURATOR

MOVE = "/sections/tqmb3/move?range=55501/q3"
TARGETS = {
    "q3a": "https://r.example/a",
    "q3a.g7": "https://r.example/galley",
    "q3h": "https://r.example",
    "q3q": "https://r.example/?id=1#top",
}
ANSWERS = {
    "q3a.pdf": "https://r.example/a.pdf",
    "Q3A_s1).": "https://r.example/a_s1",
    "q3a.g7": "https://r.example/galley",
    "q3a.g7.pdf": "https://r.example/galley.pdf",
    "q3a.v1": "https://r.example/a",
    "q3a.v2": 404,
    "q3ab": 404,
    "q3a/b?page=3&utm_source=x&fbclid=y&version=1&t=a%26b": "https://r.example/a/b?page=3&t=a%26b",
    "q3a?gclid=1&msclkid=2": "https://r.example/a",
    "q3a.pdf?info": 200,
    "q3q?page=3": "https://r.example/?id=1&page=3#top",
    "q3h.evil.example": "https://r.example/.evil.example",
    "q3h@evil.example": "https://r.example/@evil.example",
}


def answer(path):
    reply = Client().get(f"/{path}")
    return reply.get("Location") or reply.status_code


@pytest.fixture
def moved(grant, portal):
    grant("55501/q3")
    portal.register(
        *(
            actions.mint(portal.library, {"external_links": [link]}, f"ark:/55501/{name}")
            for name, link in TARGETS.items()
        )
    )


def test_endings_and_queries_are_passed_on_in_a_granted_range_alone(moved, portal):
    assert {path: answer(f"ark:/55501/{path}") for path in ANSWERS} == ANSWERS
    ours = portal.mint(external_links=["https://r.example/m"]).ark
    assert (answer(f"{ours}.pdf"), answer(f"{ours}?page=3")) == (404, "https://r.example/m")


def test_an_admin_has_unknown_names_forwarded_until_the_move_is_done(moved, portal):
    assert portal.post(CURATOR, MOVE, old_resolver="https://old.example").status_code == 403
    for looping in ("https://n2t.net/", "http://testserver"):
        assert "back here" in portal.complaint(ADMIN, MOVE, old_resolver=looping)
    portal.post(ADMIN, MOVE, old_resolver="https://old.example/ark:/")
    assert answer("ark:/55501/q3-z?info") == "https://old.example/ark:/55501/q3-z?info"
    assert (answer("ark:/55501/q3a"), answer("ark:/55501/z9")) == (TARGETS["q3a"], 404)
    portal.post(ADMIN, MOVE, old_resolver="")
    assert answer("ark:/55501/q3z") == 404


@pytest.mark.parametrize(
    "link",
    [
        "https://testserver/ark:/55501/q3a",
        "http://www.n2t.net:80/ARK:55501/Q3-A/",
        "https://n2t.net/ark:/55501/q3a.pdf",
        "https://arks.org/ark%3A%2F55501%2Fq3a.v1",
        "https://sister.example/ark:/55501/q3a/file.pdf?x=1",
    ],
)
def test_a_link_back_to_the_ark_is_refused(moved, portal, settings, link):
    settings.OTHER_RESOLVERS = ["sister.example"]
    with pytest.raises(InvalidDocument, match="own address"):
        actions.edit(Record.objects.get(noid="55501/q3a"), 1, {"external_links": [link]})
    for create in (actions.mint, actions.reserve_privately):
        other = link.replace("3a", "3n").replace("3-A", "3n")
        with pytest.raises(InvalidDocument, match="own address"):
            create(portal.library, {"external_links": [other]}, "ark:/55501/q3n")


@pytest.mark.parametrize(
    "link",
    [
        "https://omeka.example/ark:/55501/q3a",
        "https://n2t.net/ark:/55501/q3a.g7",
        "http://testserver/ark:/55501/q3a?info",
    ],
)
def test_a_repositorys_address_another_ark_and_its_own_page_are_fair(moved, portal, link):
    portal.edit(Record.objects.get(noid="55501/q3a"), external_links=[link])
    assert answer("ark:/55501/q3a") == link


def test_a_stored_link_back_is_skipped_and_does_not_stop_an_edit(portal):
    record = portal.mint(title="Tides")
    links = [f"https://n2t.net/{record.ark}", "https://r.example/1"]
    change = actions.Change(
        actions.Action.EDIT, record.noid, 1, dagjson.encode({"external_links": links})
    )
    portal.register(actions.Operation(record.section_id, "", [change]))
    Record.objects.update(link=links[0])  # as the first release stored it
    assert answer(record.ark) == links[1]
    assert portal.edit(Record.objects.get(), title="Tides").link == links[1]


def test_a_file_with_new_content_at_its_old_address_is_warned_of(portal, service):
    def files(digit):
        return [{"path": "a.csv", "sha256": digit * 64}, {"path": "b.csv", "sha256": "b" * 64}]

    record = portal.mint(title="Tides", external_links=["https://r.example/d"], files=files("1"))
    reply = Client().patch(
        f"/api/v1/records/{record.ark}",
        {"document": {"files": files("2")}},
        "application/json",
        headers={"Authorization": f"Bearer {service.token}"},
    )
    assert "what they used: a.csv." in reply.json()["warnings"][0]
    assert "has put other content" in portal.page(None, f"/{record.ark}.v1/a.csv")
    assert answer(f"{record.ark}.v1/b.csv") == "https://r.example/d/b.csv"
    assert answer(f"{record.ark}/a.csv") == "https://r.example/d/a.csv"
    draft = portal.browser(CURATOR).get(f"/records/edit?ark={record.ark}").url
    portal.page(CURATOR, draft)
    portal.post(CURATOR, f"{draft}/save", version=2, files=f"{'3' * 64}  a.csv")
    assert "what they used: a.csv." in portal.page(CURATOR, f"{draft}/preview")


def test_the_api_warns_of_a_doi_that_another_record_holds(service):
    def mint(key):
        headers = {"Authorization": f"Bearer {service.token}", "Idempotency-Key": key}
        body = {"document": {"external_pids": ["10.5555/tides"]}}
        return Client().post("/api/v1/records", body, "application/json", headers=headers).json()

    first = mint("a")
    assert first["warnings"] == mint("a")["warnings"] == []
    assert mint("b")["warnings"][0].startswith(f"{first['arks'][0]} already holds 10.5555/tides")

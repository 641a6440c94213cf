"""The API as a repository uses it."""

import pytest
from django.test import Client

from apps.bulk import jobs
from apps.duplicates import review_queue
from apps.ledger.parts import ActKind
from apps.records import actions
from apps.records.models import Record
from apps.sections.models import Section
from tests.support import cast
from tests.support.files import as_file

TIDES = {"title": "Tides", "external_links": ["https://r.example/1"]}


@pytest.fixture
def api(service):
    client = Client(enforce_csrf_checks=True, headers={"Authorization": f"Bearer {service.token}"})

    def call(method, path, body=None, key=None):
        headers = {"Idempotency-Key": key} if key else {}
        send = getattr(client, method)
        return send(f"/api/v1/{path}", body, content_type="application/json", headers=headers)

    call.client = client
    return call


def test_a_service_mints_reads_and_edits_and_the_history_names_it(portal, api):
    minted = api("post", "records", {"document": TIDES})
    (ark,) = minted.json()["arks"]
    assert (minted.status_code, minted["Location"]) == (201, f"/api/v1/records/{ark}")
    assert (
        api("patch", f"records/{ark}", {"document": {"issued": "2021"}, "version": 1}).status_code
        == 200
    )
    assert (
        Client().get(minted["Location"]).json().keys() == Client().get(f"/{ark}?json").json().keys()
    )
    assert "issued" not in api("get", f"records/{ark}?version=1").json()
    first = api("get", f"versions?ark={ark}&limit=1").json()
    (second,) = Client().get(first["next"]).json()["results"]
    assert (second["service"], second["changes"][0]["after"]) == ("DSpace", "2021")
    assert "signed by the service “DSpace”" in portal.page(None, f"/{ark}?history")


def test_a_write_that_does_not_wait_gives_a_request_to_poll(api):
    accepted = api("post", "records?wait=false", {})
    assert (accepted.status_code, accepted.json()["arks"]) == (202, [])
    assert Client().get(f"{accepted['Location']}?wait=true").json()["state"] == "registered"


def test_a_retry_with_its_key_gets_the_first_answer_and_another_body_is_refused(api):
    first, again = (api("post", "records", {"document": TIDES}, key="item 1") for _ in range(2))
    assert (again.status_code, again.json()) == (201, first.json())
    assert api("post", "records", {}, key="item 1").status_code == 409
    edit = f"records/{first.json()['arks'][0]}", {"document": {"title": "Piers"}, "version": 1}
    assert [api("patch", *edit, key="edit").status_code for _ in range(2)] == [200, 200]
    assert Record.objects.get().version == 2


def test_a_batch_does_all_that_a_curator_can(portal, api):
    records = [portal.mint(title=f"Log {number}") for number in range(5)]
    a, b, c, d, e = (each.ark for each in records)
    gone, reserved = (
        portal.withdraw(portal.mint()),
        portal.register(actions.reserve(portal.library, {"title": "Soon"})),
    )
    assert [each["title"] for each in api("get", "waiting?kind=reserved").json()["results"]] == [
        "Soon"
    ]
    assert [
        each.get(f"/api/v1/records/{reserved.ark}").status_code for each in (api.client, Client())
    ] == [200, 404]
    changes = [
        {"action": "withdraw", "ark": a, "reason": "Retracted."},
        {"action": "merge", "ark": b, "into": c},
        {"action": "transfer", "ark": d, "to": "tqdt3"},
        {"action": "transfer", "ark": e, "to": "rdch3"},
        {"action": "restore", "ark": gone.ark},
        {"action": "retire", "ark": reserved.ark},
    ]
    assert api("post", "changes", {"changes": changes}).status_code == 200
    states = {
        each.ark: (each.status_name, each.section_id, each.offered_to_id)
        for each in Record.objects.all()
    }
    assert [states[each["ark"]] for each in changes] == [
        *(("withdrawn", 1, None), ("merged", 1, None), ("public", cast.LABORATORY, None)),
        *(("public", 1, cast.ARCHIVE), ("public", 1, None), ("retired", 1, None)),
    ]
    assert api("post", "changes", {"changes": [{"action": "accept", "ark": e}]}).status_code == 403
    assert (
        api("post", "changes", {"changes": [{"action": "take_back", "ark": e}]}).status_code == 200
    )


def test_every_error_is_a_problem_that_names_its_field(api):
    batch = {"changes": [{"action": "mint"}, {"action": "mint", "document": {"issued": "soon"}}]}
    answers = [
        (api("post", "changes", batch), 422, ["changes[1].issued"]),
        (api("post", "records", {"private_key": "0x1"}), 422, ["private_key"]),
        (api("get", "changes?limit=0"), 422, ["limit"]),
        (api("post", "records", {"section": "rdch3"}), 403, []),
        (api("delete", "records"), 405, []),
        (api("get", "nothing"), 404, []),
        (api("post", "records", "{"), 400, []),
        (api("post", "records", " " * 17 * 2**20), 413, []),
        (Client().post("/api/v1/records"), 401, []),
    ]
    for answer, status, fields in answers:
        assert (answer.status_code, answer["Content-Type"]) == (status, "application/problem+json")
        assert [each["field"] for each in answer.json()["errors"]] == fields
    assert not Record.objects.exists()


def test_a_token_is_worth_nothing_once_the_chain_drops_its_service(portal, api, service):
    portal.chain.act(cast.ADMIN, ActKind.CHANGE_CURATORS, cast.LIBRARY, removed=service.wallet)
    assert api("post", "records", {}).json()["code"] == "not permitted"  # by the contract
    assert api("get", "caller").json()["sections"] == []


def test_the_feed_resumes_from_its_cursor_and_leaves_out_the_reserved(portal, api):
    first, second = portal.mint(), portal.mint()
    portal.register(actions.reserve(portal.library, {}))
    page = api("get", "changes?limit=1").json()
    last = Client().get(page["next"]).json()
    assert ([each["ark"] for each in page["results"] + last["results"]], last["next"]) == (
        [first.ark, second.ark],
        None,
    )
    portal.withdraw(first)
    portal.register(actions.mint(Section.objects.get(id=cast.ARCHIVE), {}), signer=cast.OUTSIDER)
    (news,) = api("get", f"changes?section=tqmb3&cursor={last['cursor']}").json()["results"]
    assert (news["ark"], news["action"], news["version"]) == (first.ark, "withdraw", 2)


def test_the_consortium_is_listed_in_pages(api):
    first = api("get", "sections?limit=2").json()
    listed = first["results"] + Client().get(first["next"]).json()["results"]
    assert [(each["authority"], each["shoulder"]) for each in listed] == [
        ("tq", "tqmb3"),
        ("tq", "tqdt3"),
        ("rd", "rdch3"),
    ]
    assert [each["prefix"] for each in api("get", "authorities").json()["results"]] == ["tq", "rd"]


def test_a_service_imports_and_moves_a_file_without_a_key(portal, api):
    def finished(started):
        job = started.json()["id"]
        jobs.advance(job)
        assert api("post", f"imports/{job}/signature", {}).status_code == 202
        portal.follow()
        return api("get", f"imports/{job}/rows").json()["results"]

    (row,) = finished(
        api.client.post("/api/v1/imports", {"file": as_file("url\nhttps://old.example/1")})
    )
    finished(
        api("post", "imports/relink", {"old": "https://old.example", "new": "https://new.example"})
    )
    assert Client().get(f"/{row['ark']}")["Location"] == "https://new.example/1"


def test_duplicates_are_asked_about_listed_and_dismissed(portal, api):
    first, second = portal.mint(**TIDES), portal.mint(**TIDES)
    assert len(api("post", "lookalikes", {"document": TIDES}).json()["results"]) == 2
    review_queue.scan()
    (pair,) = api("get", "duplicates").json()["results"]
    assert {pair["ark"], pair["other"]} == {first.ark, second.ark}
    assert api("post", f"duplicates/{pair['id']}/dismiss").status_code == 200
    assert api("get", "duplicates").json()["results"] == []


def test_the_docs_list_every_route_and_load_no_script(db):
    page, schema = Client().get("/api/v1/docs").text, Client().get("/api/v1/openapi.json").json()
    routes = [
        f"{method.upper()} {path}<"
        for path, methods in schema["paths"].items()
        for method in methods
    ]
    assert (len(routes) > 20, [each for each in routes if each not in page], "<script" in page) == (
        True,
        [],
        False,
    )

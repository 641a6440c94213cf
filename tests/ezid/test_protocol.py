"""Each reply is compared whole, as EZID's clients match them."""

import base64
import gzip
import io
import re
import zipfile
from importlib.metadata import version

import pytest
from django.test import Client

from apps.ezid import anvl, writing
from apps.identifiers import noid
from apps.ledger.models import Registry, Request
from apps.ledger.parts import ActKind
from apps.limits.rates import Rate
from apps.records import actions
from apps.records.models import Record
from apps.sections.models import Section
from tests.support import cast
from tests.support.theses import THESIS

SHOULDER, OLD = "/shoulder/ark:/99999/tqmb3", "/id/ark:/13030/c8xk42"
DATACITE = '<resource xmlns="http://datacite.org/schema/kernel-4"><titles><title>Marés</title></titles></resource>'


def basic(password):
    return {"Authorization": "Basic " + base64.b64encode(f"apitest:{password}".encode()).decode()}


@pytest.fixture
def call(service, portal):
    portal.chain.carry(ActKind.GRANT_NAMESPACE, cast.LIBRARY, naan=b"13030", prefix=b"c8")
    portal.follow()

    def send(method, path, body="", headers=None, kind="text/plain; charset=UTF-8"):
        client = Client(enforce_csrf_checks=True)
        answer = client.generic(
            method, path, body, kind, headers=basic(service.token) if headers is None else headers
        )
        assert answer["Content-Type"] == "text/plain; charset=utf-8"
        return answer.status_code, answer.text

    return send


def minted(call, body=""):
    status, text = call("POST", SHOULDER, body)
    assert (status, bool(re.fullmatch(r"success: ark:/99999/tqmb3\w{8}", text))) == (201, True), (
        text
    )
    return text.removeprefix("success: ")


def viewed(call, ark, **options):
    return anvl.parse(call("GET", f"/id/{ark}", **options)[1].partition("\n")[2])


def bad(cause):
    return 400, f"error: bad request - {cause}"


def test_elements_come_back_as_they_were_sent_and_fill_the_records_members(call):
    ark = minted(
        call,
        "# a comment\r\n_target: https://r.example/a%2520b\r\nerc.who: Reis, Bo;Luz, Ana\r"
        "erc.what: Marés\n  e  ventos\n\nerc.when: (:unav)\nshelf%3Amark: 100%25%0Awet: yes",
    )
    record = Record.objects.get()
    seconds = int(record.created.timestamp())
    assert call("GET", f"/id/{ark}", headers={}) == (
        200,
        f"success: {ark}\n_profile: erc\n_export: yes\nerc.who: Reis, Bo;Luz, Ana\n"
        "erc.what: Marés e  ventos\nerc.when: (:unav)\nshelf%3Amark: 100%25%0Awet: yes\n"
        f"_owner: tqmb3\n_ownergroup: tq\n_created: {seconds}\n_updated: {seconds}\n"
        "_status: public\n_target: https://r.example/a%2520b\n",
    )
    assert (record.title, len(record.document["creators"])) == ("Marés e ventos", 2)
    assert Client().get(f"/{ark}")["Location"] == "https://r.example/a%20b"


@pytest.mark.parametrize(
    "body",
    [
        f"_profile: datacite\ndatacite: {DATACITE}",
        "_profile: dc\ndc.title: Marés\nerc.what: Other",
        "erc: what: Marés%0Awhen: 2020",
    ],
)
def test_each_profile_gives_a_title_and_survives(call, body):
    elements = viewed(call, minted(call, body))
    assert {name: elements[name] for name in elements if name[0] != "_" or name == "_profile"} == {
        "_profile": "erc"
    } | anvl.parse(body)
    assert Record.objects.get().title == "Marés"


def test_modify_merges_deletes_and_keeps_a_curators_edits(call, portal):
    ark = minted(call, "_target: https://r.example/1\nerc.what: Tdies\nerc.when: 2020\nnote: a")
    portal.edit(Record.objects.get(), title="Tides", description="Kept.")
    assert call("POST", f"/id/{ark}", "erc.when:\n_target:\nmore: b") == (200, f"success: {ark}")
    assert call("POST", f"/id/{ark}", "more: b") == (200, f"success: {ark}")
    elements, record = viewed(call, ark), Record.objects.get()
    assert [elements.get(name) for name in ("erc.what", "erc.when", "note", "more")] == [
        "Tides",
        None,
        "a",
        "b",
    ]
    assert elements["_target"] == f"http://testserver/id/{ark}"
    assert (record.version, record.document.keys()) == (3, {"title", "description", "elements"})


def test_statuses_change_as_ezids_do(call):
    ark = minted(call, "_status: reserved\nerc.what: Tides")
    refused, done = bad("_status: invalid identifier status change"), (200, f"success: {ark}")
    assert ("erc.what" in viewed(call, ark), "erc.what" in viewed(call, ark, headers={})) == (
        True,
        False,
    )
    for status, answer, shown in [
        ("reserved", done, "reserved"),
        ("unavailable", refused, "reserved"),
        ("public", done, "public"),
        ("reserved", refused, "public"),
        ("unavailable", done, "unavailable"),
        ("unavailable | lost at sea\nerc.what: Lost", done, "unavailable | lost at sea"),
        ("unavailable | lost at sea", done, "unavailable | lost at sea"),
        ("public\nerc.what: Found", done, "public"),
    ]:
        assert call("POST", f"/id/{ark}", f"_status: {status}") == answer
        assert viewed(call, ark)["_status"] == shown
    assert Record.objects.get().title == "Found"


def test_delete_retires_a_reserved_name_for_good(call):
    public = minted(call)
    assert call("DELETE", f"/id/{public}") == bad("identifier status does not support deletion")
    call("PUT", OLD, "_status: reserved")
    assert call("DELETE", OLD) == (200, "success: ark:/13030/c8xk42")
    assert call("GET", OLD) == call("DELETE", OLD) == bad("no such identifier")
    assert call("PUT", OLD) == bad("identifier already exists, cannot create")


def test_create_and_mint_work_in_a_range_that_the_section_brought_from_ezid(call):
    created = 201, "success: ark:/13030/c8xk42"
    assert (
        call("PUT", "/id/ark:13030/c8-xk42", "_target: https://r.example/${identifier}") == created
    )
    assert call("PUT", OLD) == bad("identifier already exists, cannot create")
    assert call("PUT", f"{OLD}?update_if_exists=yes", "erc.what: Tides") == created
    assert Client().get("/ark:/13030/c8xk42")["Location"] == "https://r.example/ark:/13030/c8xk42"
    first_line = call("GET", f"{OLD}/page/2?prefix_match=yes")[1].splitlines()[0]
    assert first_line == "success: ark:/13030/c8xk42 in_lieu_of ark:/13030/c8xk42/page/2"
    status, text = call("POST", "/shoulder/ark:/13030/c8")
    assert (status, text[:22], noid.is_valid(text[14:])) == (201, "success: ark:/13030/c8", True)


def test_a_minted_target_can_hold_its_own_identifier(call):
    ark = minted(call, "_target: https://r.example/${identifier}")
    assert Client().get(f"/{ark}")["Location"] == f"https://r.example/{ark}"


def test_a_record_that_is_not_for_export_is_kept_from_harvesters(call):
    ark = minted(call, "_export: no\nerc.what: Tides")
    assert (
        'status="deleted"'
        in Client().get(f"/oai?verb=GetRecord&metadataPrefix=oai_dc&identifier={ark}").text
    )


def test_login_gives_one_cookie_that_opens_no_page_and_ends_with_its_token(call, service):
    client = Client(enforce_csrf_checks=True)
    answer = client.get("/login", headers=basic(service.token))
    assert (answer.text, list(answer.cookies)) == (
        "success: session cookie returned",
        ["sessionid"],
    )
    assert client.post(SHOULDER, "", "text/plain", headers=basic("wrong")).status_code == 201
    assert client.get("/desk").status_code == 302
    assert client.get("/logout").text == "success: authentication credentials flushed"
    assert client.post(SHOULDER, "", "text/plain").status_code == 401
    client.get("/login", headers=basic(service.token))
    service.tokens.all().delete()
    assert client.post(SHOULDER, "", "text/plain")["WWW-Authenticate"] == 'Basic realm="EZID"'


def test_status_version_and_a_browser(call):
    assert call("GET", "/status?detailed=true&subsystems=*") == (200, "success: EZID is up")
    assert call("GET", "/version") == (200, version("darkportal"))
    for headers in ({"Accept": "text/html"}, {"User-Agent": "Mozilla/5.0"}):
        assert Client().get(OLD, headers=headers)["Location"] == "/ark:/13030/c8xk42?info"


def test_each_error_has_ezids_line(call, portal):
    theirs = portal.register(
        actions.mint(Section.objects.get(id=cast.ARCHIVE), {}), signer=cast.OUTSIDER
    )
    forbidden, unauthorized = (403, "error: forbidden"), (401, "error: unauthorized")
    bodies = {
        "no colon": "ANVL parse error (no colon in line)",
        ": a": "ANVL parse error (empty label)",
        "a: 1\na: 2": "ANVL parse error (repeated label)",
        "a: 100%": "ANVL parse error (percent-decode error)",
        " a: 1": "ANVL parse error (no previous label for continuation line)",
        b"a: \xe9": "character decoding error",
        "_owner: other": "ownership change prohibited",
        "_created: 1": "_created: field is not settable",
        "_export: maybe": "_export: must be one of yes, no",
        "_status: lost": "_status: invalid identifier status",
        "_status: unavailable": "_status: invalid identifier status at creation time",
        "_target: x": "_target: “x” is not a web address. Enter one like https://repository.example.org/42.",
        "a: %00": "elements: This holds a character that cannot be stored. Is it really text?",
    }
    cases = [
        *((call("POST", SHOULDER, body), bad(cause)) for body, cause in bodies.items()),
        (call("GET", OLD), bad("no such identifier")),
        (call("POST", OLD), bad("no such identifier")),
        (call("GET", "/id/nonsense"), bad("invalid identifier")),
        (call("PUT", OLD + "x" * 255), bad("invalid identifier")),
        (call("POST", "/shoulder/ark:/99999/fk4"), bad("no such shoulder")),
        (call("POST", "/shoulder/doi:10.5072/FK2"), bad("no such shoulder")),
        (call("POST", "/shoulder/ark:/99999/tq"), bad("shoulder does not support minting")),
        (call("GET", f"{OLD}?x=1"), bad("unrecognized URL query parameter 'x'")),
        (
            call("POST", SHOULDER, headers={"Authorization": "Basic !"}),
            bad("malformed Authorization header"),
        ),
        (call("POST", SHOULDER, "a: 1", kind="application/json"), bad("unsupported content type")),
        (
            call("POST", SHOULDER, "a: 1", kind="text/plain; charset=latin-1"),
            bad("unsupported character encoding"),
        ),
        (call("POST", SHOULDER, headers={}), unauthorized),
        (call("GET", "/login", headers=basic("wrong")), unauthorized),
        (call("POST", "/shoulder/ark:/99999/rdch3"), forbidden),
        (call("POST", f"/id/{theirs.ark}", "a: 1"), forbidden),
        (call("PUT", "/id/ark:/99999/tqmb3chosen"), forbidden),
        (call("GET", SHOULDER), (405, "error: method not allowed")),
    ]
    assert [answer for answer, _expected in cases] == [expected for _answer, expected in cases]
    assert Record.objects.count() == 1


def test_a_fault_of_ours_has_ezids_line_too(call, monkeypatch):
    monkeypatch.setattr(Rate, "spend", lambda *arguments: 1 / 0)
    assert call("GET", "/status") == (500, "error: internal server error")


def test_a_client_that_repeats_a_mint_that_timed_out_gets_the_one_ark(call, monkeypatch):
    with monkeypatch.context() as impatient:
        impatient.setattr(writing, "MAX_WAIT_SECONDS", 0)
        assert call("POST", SHOULDER, "erc.what: Tides") == (503, "error: service unavailable")
    assert minted(call, "erc.what: Tides") == Record.objects.get().ark
    assert minted(call, "erc.what: Tides") != minted(call, "erc.what: Tides")
    Registry.objects.update(seen=None)
    assert call("POST", SHOULDER)[0] == 503
    assert Record.objects.count() == 3


def test_a_client_that_adds_a_creator_removes_nothing_that_it_cannot_state(portal, call):
    record = portal.mint(**THESIS)
    who = viewed(call, record.ark)["erc.who"]
    assert call("POST", f"/id/{record.ark}", f"erc.who: {who}; Luz, Eva")[0] == 200
    record.refresh_from_db()
    del record.document["elements"]
    assert record.document == THESIS | {"creators": [*THESIS["creators"], {"name": "Luz, Eva"}]}


def test_a_client_can_remove_an_orcid_id_that_it_gave(call):
    ark = minted(call, "erc.who: Reis, Bo 0000-0002-1825-0097")
    call("POST", f"/id/{ark}", "erc.who: Reis, Bo")
    assert Record.objects.get().document["creators"] == [{"name": "Reis, Bo"}]


def test_a_slow_chain_is_told_before_clients_give_up_and_a_retry_gets_the_one_ark(
    call, portal, monkeypatch
):
    assert writing.MAX_WAIT_SECONDS < 30
    body = "_target: https://r.example/${identifier}"
    with monkeypatch.context() as impatient:
        impatient.setattr(writing, "MAX_WAIT_SECONDS", 0)
        assert call("POST", SHOULDER, body)[0] == call("GET", "/status")[0] == 503
        portal.follow()
        assert call("POST", SHOULDER, body)[0] == 503  # now for its second step
    assert minted(call, body) == Record.objects.get().ark
    assert Request.objects.filter(notes__has_key="unanswered").count() == 0
    assert call("GET", "/status")[0] == 200
    Registry.objects.update(is_halted=True)
    assert call("GET", "/status") == (503, "error: EZID is down - writes are delayed")


def test_a_reserved_identifier_asks_for_the_password(call):
    ark = minted(call, "_status: reserved\n_target: https://r.example/1")
    assert Client().get(f"/id/{ark}")["WWW-Authenticate"] == 'Basic realm="EZID"'
    assert viewed(call, ark)["_target"] == "https://r.example/1"


def test_a_slip_of_a_shoulder_mints_nothing_and_real_ones_go_on(call, portal):
    def mints(shoulder):
        return call("POST", f"/shoulder/ark:/{shoulder}")[0] == 201

    portal.chain.carry(ActKind.GRANT_NAMESPACE, cast.LIBRARY, naan=b"55501", prefix=b"")
    portal.follow()
    portal.register(actions.mint(portal.library, {}, "ark:/55501/q3abc"))
    assert [mints(f"55501/{each}") for each in ("q3", "q4", "q", "q3a")] == [
        True,
        False,
        False,
        False,
    ]
    move = "/sections/tqmb3/move?range=55501/"
    assert "does not start" in portal.complaint(cast.ADMIN, move, shoulders="13030/c8")
    portal.post(cast.ADMIN, move, shoulders="ark:/55501/maps")
    assert mints("55501/maps")
    portal.post(cast.ADMIN, move, shoulders="")
    assert mints("55501/maps")


def test_relations_contributors_a_doi_and_a_bare_what_reach_their_fields(call):
    cites = '<relatedIdentifier relationType="Cites">10.5555/a</relatedIdentifier>'
    related = f"<relatedIdentifiers>{cites}</relatedIdentifiers>"
    xml = DATACITE.replace("<title>Marés</title></titles>", f"</titles>{related}")
    assert call("POST", SHOULDER, f"datacite: {xml[:-5]}")[1].startswith(bad("datacite: XML")[1])
    minted(
        call,
        f"what: Tides\ndc.contributor: Luz, Ana\ndc.identifier: doi:10.5555/b\ndatacite: {xml}",
    )
    assert Record.objects.get().document | {"elements": None} == {
        "title": "Tides",
        "contributors": [{"name": "Luz, Ana"}],
        "external_pids": [{"schema": "DOI", "value": "10.5555/b"}],
        "relations": [{"type": "Cites", "target": "10.5555/a"}],
        "elements": None,
    }


def test_a_target_that_leads_back_mints_nothing(call):
    assert "own address" in call("POST", SHOULDER, "_target: https://n2t.net/${identifier}")[1]
    assert not Record.objects.exists()


def test_a_login_lasts_seven_days(service):
    cookie = Client().get("/login", headers=basic(service.token)).cookies["sessionid"]
    assert round(cookie["max-age"] / 3600) == 7 * 24


def test_a_batch_download_filters_and_ends_with_its_token(call, service):
    def ask(query):
        return call("POST", "/download_request", query, kind="application/x-www-form-urlencoded")

    def fetched(query):
        return Client().get(ask(query)[1].removeprefix("success: ")).getvalue()

    public = minted(call, "erc.what: =Tides")
    reserved = minted(call, "_status: reserved")
    sheet = "format=csv&column=_id&column=_mappedTitle"
    assert (
        gzip.decompress(fetched(f"{sheet}&status=public")).decode()
        == f"_id,_mappedTitle\r\n{public},'=Tides\r\n"
    )
    archive = zipfile.ZipFile(io.BytesIO(fetched("format=anvl&compression=zip&createdAfter=1")))
    assert re.findall(":: (.+)", archive.read(archive.namelist()[0]).decode()) == sorted(
        [public, reserved]
    )
    assert gzip.decompress(fetched("format=anvl&createdBefore=2001-01-01T00:00:00Z")) == b""
    faults = {
        "": "missing required parameter: format",
        "format=csv": "format 'csv' requires at least one column",
        "format=xml&size=1": "invalid parameter: size",
        "format=xml&updatedAfter=soon": "parameter 'updatedAfter': invalid timestamp",
    }
    assert [ask(each) for each in faults] == list(map(bad, faults.values()))
    address = ask("format=xml")[1].removeprefix("success: ")
    service.tokens.all().delete()
    assert (Client().get(address).status_code, ask("format=xml")[0]) == (404, 401)

import pytest
from eth_hash.auto import keccak

from apps.identifiers import noid
from apps.ledger.parts import Action
from apps.records import actions
from tests.support.cast import CURATOR
from tests.support.portal import HTML

LINK = "https://example.org/handle/42"


@pytest.fixture
def record(portal):
    return portal.mint(title="Marés", creators=["Piri, R."], external_links=[LINK])


def test_an_ark_redirects_however_it_is_written(client, record):
    naan, name = record.noid.split("/")
    for path in (
        f"/ark:/{naan}/{name}",
        f"/ARK:{naan}/{name.upper()}",
        f"/ark:/{naan}/{name[:4]}-{name[4:]}).",
        f"/ark:/{naan}/{name}?utm_source=newsletter",
    ):
        response = client.get(path)
        assert (response.status_code, response.url) == (302, LINK)
    assert client.get(f"/{record.ark}/My-File.pdf").url == f"{LINK}/My-File.pdf"


def test_a_link_with_accents_is_encoded(portal, client):
    record = portal.mint(external_links=["https://example.org/maré alta"])
    assert client.get(f"/{record.ark}").url == "https://example.org/mar%C3%A9%20alta"


def test_a_record_without_a_link_shows_its_page(portal, client):
    assert "Untitled record" in client.get(f"/{portal.mint().ark}").text


def test_info_is_a_page_json_or_text(client, record):
    def info(accept):
        return client.get(f"/{record.ark}?info", headers={"Accept": accept})

    assert '<h1 dir="auto">Marés</h1>' in info("text/html").text
    assert info("application/json").json()["title"] == "Marés"
    citation = f"erc:\nwho: Piri, R.\nwhat: Marés\nwhen: (:unav)\nwhere: {record.ark}\n"
    assert info("*/*").text.startswith(citation)
    assert client.get(f"/{record.ark}??").text.startswith(citation)


def test_json_always_has_the_members_of_the_dark_paper(portal, client):
    record = portal.mint(external_pids=["10.5555/abc"])
    answer = client.get(f"/{record.ark}?json").json()
    assert answer["pid_hash"] == "0x" + keccak(answer["noid"].encode()).hex()
    assert (answer["status"], answer["version"], answer["owner"]) == ("public", 1, CURATOR.address)
    assert set(answer["external_pids"][0]) == {"id", "schema", "value", "owner"}
    for name in ("mime_type", "schema", "resource_type", "resource_subtype", "payload"):
        assert answer[name] == ""
    assert answer["external_links"] == answer["search_terms"] == []


def test_a_withdrawn_ark_is_a_tombstone_that_leads_nowhere(portal, client, record):
    successor = portal.mint()
    portal.withdraw(record, "The gauge was faulty.", successor.ark)
    for suffix in ("", "/file.pdf"):
        page = client.get(f"/{record.ark}{suffix}", headers=HTML)
        assert (page.status_code, page["Cache-Control"]) == (410, "no-cache")
        assert all(text in page.text for text in ("Marés", "gauge was faulty", successor.ark))
        assert LINK not in page.text


def test_a_merged_ark_forwards(portal, client, record):
    survivor = portal.mint()
    target = int.from_bytes(noid.record_id(survivor.noid))
    portal.chain.change(Action.MERGE, record.noid, target=target)
    portal.follow()
    response = client.get(f"/{record.ark}")
    assert (response.status_code, response.url) == (301, f"/{survivor.ark}")


def test_a_reserved_ark_says_so_and_shows_nothing(portal, client):
    record = portal.register(actions.reserve(portal.library, {"title": "Under embargo"}))
    for query in ("", "?info", "?json", "?history"):
        response = client.get(f"/{record.ark}{query}")
        assert response.status_code == 404
        assert "reserved" in response.text and "embargo" not in response.text
    assert "embargo" not in client.get("/").text


@pytest.mark.parametrize(
    ("path", "status", "words"),
    [
        (f"/ark:/{noid.nth('99999', 'tqmb3', 5)}", 404, "No record has this ARK"),
        ("/ark:/99999/tqmb3kh97gh8n", 404, "looks mistyped"),
        ("/ark:/99999/%00", 404, "ARK"),
        ("/ark:/not-a-naan/x", 400, "not an ARK"),
        ("/ark:/99999/" + "x" * 2000, 414, "too long"),
    ],
)
def test_an_ark_that_leads_nowhere_says_why(portal, client, path, status, words):
    response = client.get(path)
    assert response.status_code == status and words in response.text


def test_another_naan_goes_to_the_global_resolver_as_it_came(portal, client):
    assert client.get("/ark:/67375/8Q1-X?info").url == "https://n2t.net/ark:/67375/8Q1-X?info"


def test_the_home_page_takes_a_pasted_ark(client, record):
    assert client.get("/", {"ark": f" {record.noid}. "}).url == f"/{record.ark}?info"
    assert "That is not an ARK" in client.get("/", {"ark": "tides"}).text
    assert "outside this consortium" in client.get("/", {"ark": "ark:/67375/8Q1"}).text


def test_markup_stays_text_on_every_page(portal, client):
    markup = '"><script>alert(1)</script>'
    texts = ("title", "description", "publisher", "rights", "resource_type", "schema", "payload")
    record = portal.mint(
        **dict.fromkeys(texts, markup),
        creators=[{"name": markup, "affiliation": markup}],
        search_terms=[markup],
        external_links=[f"https://example.org/{markup}"],
        external_pids=[f"10.5555/{markup}x", {"schema": markup, "value": markup}],
    )
    curator = portal.browser(CURATOR)
    paths = ["/", "/desk", f"/records/edit?ark={record.ark}", f"/records/withdraw?ark={record.ark}"]
    pages = [curator.get(path, follow=True) for path in [*paths, f"/{record.ark}?history"]]
    pages.append(client.get(f"/{record.ark}?info", headers=HTML))
    pages.append(client.get(f"/{portal.withdraw(record, markup).ark}"))
    for page in pages:
        assert "&lt;script&gt;alert" in page.text and "<script>alert" not in page.text
        assert "script-src 'self';" in page["Content-Security-Policy"]


def test_an_unreadable_accept_header_is_ignored(client, record):
    response = client.get(f"/{record.ark}?info", headers={"Accept": "text/html;a*=x''%ff"})
    assert response.text.startswith("erc:")

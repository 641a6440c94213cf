import pytest
from eth_hash.auto import keccak
from lxml import etree

from apps.identifiers import noid
from apps.ledger.parts import Action
from apps.limits.rates import Rate
from apps.records import actions
from apps.resolver import lookup
from apps.resolver.views import site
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
        assert (response.status_code, response["Location"]) == (302, LINK)
    assert client.get(f"/{record.ark}/My-File.pdf")["Location"] == f"{LINK}/My-File.pdf"


def test_a_link_with_accents_is_encoded(portal, client):
    record = portal.mint(external_links=["https://example.org/maré alta"])
    assert client.get(f"/{record.ark}")["Location"] == "https://example.org/mar%C3%A9%20alta"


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
    assert (
        client.get("/ark:/67375/8Q1-X?info")["Location"] == "https://n2t.net/ark:/67375/8Q1-X?info"
    )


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
    for path in (f"/{record.ark}?info", "/search?q=script", "/activity"):
        pages.append(client.get(path, headers=HTML))
    pages.append(client.get(f"/{portal.withdraw(record, markup).ark}"))
    for page in pages:
        assert "&lt;script&gt;alert" in page.text and "<script>alert" not in page.text
        assert "script-src 'self';" in page["Content-Security-Policy"]


def test_an_unreadable_accept_header_is_ignored(client, record):
    response = client.get(f"/{record.ark}?info", headers={"Accept": "text/html;a*=x''%ff"})
    assert response.text.startswith("erc:")


def test_a_redirect_takes_one_query_and_no_session_or_template(
    portal, record, django_assert_num_queries
):
    curator = portal.browser(CURATOR)
    with django_assert_num_queries(1):
        response = curator.get(f"/{record.ark}/part")
    assert not response.templates and "Cookie" not in response["Vary"]


def test_a_listed_file_leads_to_its_own_address(portal, client):
    files = [{"path": "data/maré 1.csv", "urls": ["https://data.example/1"]}]
    record = portal.mint(external_links=[f"{LINK}/#top"], files=files)
    assert client.get(f"/{record.ark}/data/maré 1.csv")["Location"] == "https://data.example/1"
    assert client.get(f"/{record.ark}/data/2.csv")["Location"] == f"{LINK}/data/2.csv#top"


def test_a_near_match_is_offered_unless_it_is_reserved(portal, client, record):
    reserved = portal.register(actions.reserve(portal.library, {}))
    swapped = record.ark[:-3] + record.ark[-2] + record.ark[-3] + record.ark[-1]
    for mistyped in (record.ark[:-2] + record.ark[-1], swapped, record.ark + "x"):
        assert client.get(f"/{mistyped}?json").json()["near_matches"] == [record.ark]
    assert client.get(f"/{reserved.ark}x?json").json()["near_matches"] == []


def test_an_ark_that_is_not_yet_indexed_is_asked_of_the_node(portal, client, monkeypatch):
    noid = portal.chain.mint({"title": "Fresh", "external_links": [LINK]})
    assert client.get(f"/ark:/{noid}")["Location"] == LINK
    assert "Fresh" in client.get(f"/ark:/{noid}?info", headers=HTML).text
    assert client.get(f"/ark:/{noid}?history").status_code == 503
    monkeypatch.setattr(lookup, "ASKING_THE_NODE", Rate("none left", per_minute=0))
    assert client.get(f"/ark:/{noid}").status_code == 404


@pytest.mark.parametrize(
    ("stem", "kind", "words"),
    [
        ("99999", "consortium", "Museo de El Dorado"),
        ("99999/tq", "authority", "University of Atlantis"),
        ("99999/TQMB3", "section", "Library"),
    ],
)
def test_the_start_of_an_ark_describes_who_mints_there(client, record, stem, kind, words):
    assert client.get(f"/ark:/{stem}?json").json().items() >= {"type": kind, "records": 1}.items()
    assert client.get(f"/ark:/{stem}?info").text.startswith("erc:")
    assert words in client.get(f"/ark:/{stem}", headers=HTML).text


def test_an_external_pid_leads_to_its_record_a_choice_or_its_own_resolver(portal, client):
    assert client.get("/doi:10.5555/a<b>")["Location"] == "https://doi.org/10.5555/a%3Cb%3E"
    pids = ["10.5555/abc", "20.500.12345/678", "0000-0002-1825-0097"]
    first = portal.mint(external_pids=pids, external_links=[LINK])
    for path in ("/DOI:10.5555/ABC.", "/hdl:20.500.12345/678", "/orcid:0000-0002-1825-0097"):
        assert client.get(path)["Location"] == LINK
    assert client.get("/doi:10.5555/abc?json").json()["ark"] == first.ark

    second = portal.mint(title="Second", external_pids=pids[:1])
    choice = client.get("/doi:10.5555/abc", headers=HTML)
    assert choice.status_code == 300 and first.ark in choice.text and second.ark in choice.text
    portal.edit(second, external_pids=None)
    portal.withdraw(first)
    assert client.get("/doi:10.5555/abc").status_code == 410
    assert client.get("/orcid:0000-0002-1825-0098").status_code == 400


def test_sitemaps_list_the_public_records(portal, client, record, monkeypatch):
    monkeypatch.setattr(site, "RECORDS_PER_SITEMAP", 1)
    other = portal.mint()
    portal.withdraw(portal.mint())

    def locations(url):
        return etree.fromstring(client.get(url).content).xpath("//*[local-name()='loc']/text()")

    index = client.get("/robots.txt").text.split("Sitemap: ")[1].strip()
    listed = [page for sitemap in locations(index) for page in locations(sitemap)]
    assert sorted(listed) == sorted(
        f"http://testserver/{each.ark}?info" for each in (record, other)
    )

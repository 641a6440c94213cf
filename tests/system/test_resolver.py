"""Through the real server, with each path sent exactly as it is written here."""

import socket
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection

import pytest
import signposting

from apps.formats.writers.downloads import FORMATS
from tests.support import shared

LINK = "https://example.org/handle/42"


def ask(demo, path, method="GET", **headers):
    connection = HTTPConnection("127.0.0.1", demo.port)
    connection.request(method, path, headers=headers)
    reply = connection.getresponse()
    reply.text = reply.read().decode()
    connection.close()
    return reply


@pytest.fixture(scope="module")
def ark(demo):
    creator = {"name": "Carberry, Josiah", "orcid": "0000-0002-1825-0097"}
    return demo.mint(external_links=[LINK], external_pids=["10.5555/abc"], creators=[creator])


def test_every_shared_case(demo, ark):
    rows, withdrawn = shared.rows("cases/resolving.tsv"), demo.mint(external_links=[LINK])
    demo.run("withdraw", withdrawn, "--reason", "Gone.")
    name = ark.split("/")[-1]
    blanks = {
        **{"N": "99999", "name": name, "NAME": name.upper(), "na": name[:6], "me": name[6:]},
        **{"link": LINK, "shoulder": "tqmb3", "withdrawn name": withdrawn.split("/")[-1]},
        "name with one wrong character": name[:7] + "bc"[name[7] == "b"] + name[8:],
    }
    for row in rows:
        for method in ("GET", "HEAD"):
            reply = ask(demo, row["request"].format_map(blanks), method)
            answer = f"{reply.status} {reply.headers.get('Location', '')}".strip()
            assert answer == row["answer"].format_map(blanks), row["why"]
            assert reply.headers["Access-Control-Allow-Origin"] == "*"
    mistyped = ask(demo, "/ark:/99999/" + blanks["name with one wrong character"]).text
    assert "looks mistyped" in mistyped and ark in mistyped
    for part in ("", ".v1", "/file.pdf"):
        assert ask(demo, f"/{withdrawn}{part}").status == 410
    assert ask(demo, "/ark:/99999?info").status == 200


def test_a_suffix_and_another_issuers_ark_keep_their_escapes(demo, ark):
    suffix = "/a%2Fb%3Bc%20%C3%A9%25;d"
    assert ask(demo, f"/{ark}{suffix}").headers["Location"] == LINK + suffix
    assert (
        ask(demo, "/ARK:67375/a%2Fb?x=%26").headers["Location"]
        == "https://n2t.net/ARK:67375/a%2Fb?x=%26"
    )
    injected = ask(demo, f"/{ark}/%0D%0AX:%20y")
    assert injected.headers["Location"] == f"{LINK}/%0D%0AX:%20y" and "X" not in injected.headers


def test_the_shortcut_answers_as_django_does(demo, ark):
    quick, slow = (ask(demo, f"/{ark}{query}").headers for query in ("", "?escaped=%20"))
    assert "Content-Security-Policy" in slow and "Content-Security-Policy" not in quick
    for name in set(quick) - {"date", "vary"}:
        assert quick[name] == slow[name]
    assert slow["Vary"].startswith(quick["Vary"])
    assert ask(demo, f"/{ark}", Accept="application/x-bibtex").text.startswith("@misc")
    assert (
        "Memento-Datetime"
        in ask(demo, f"/{ark}", **{"Accept-Datetime": "Fri, 01 Jan 2100 00:00:00 GMT"}).headers
    )


def test_crowds_each_get_their_own_link_after_the_database_drops_its_connections(demo, ark):
    other = demo.mint(external_links=["https://example.org/other"])
    demo.shell(
        "from django.db import connection; connection.cursor().execute("
        "\"SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE query LIKE '%noid, link%'"
        ' AND pid <> pg_backend_pid()")'
    )
    with ThreadPoolExecutor(16) as pool:
        replies = list(pool.map(lambda each: ask(demo, f"/{each}"), [ark, other] * 100))
    assert [each.headers["Location"] for each in replies] == [
        LINK,
        "https://example.org/other",
    ] * 100


def test_what_is_too_long_or_not_ascii_gets_a_4xx(demo, ark):
    assert ask(demo, "/ark:/99999/" + "x" * 2000).status == 414
    assert ask(demo, f"/{ark}?" + "x" * 2001).status == 414
    assert ask(demo, f"/{ark}", "OPTIONS").headers["Access-Control-Allow-Headers"] == "*"
    for path in (b"/ark:/99999/\xc3\xa9%ff?\xc3\xa9", b"/search?year=\xc3\xa9"):
        with socket.create_connection(("127.0.0.1", demo.port)) as raw:
            raw.sendall(b"GET %s HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n" % path)
            assert raw.recv(10) == b"HTTP/1.1 4"


def test_the_signposting_package_reads_our_links(demo, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    creator = {"name": "Carberry, Josiah", "orcid": "0000-0002-1825-0097"}
    url = f"{demo.url}/{demo.mint(creators=[creator], resource_type='Dataset')}"
    for found in (signposting.find_signposting_http(url), signposting.find_signposting_html(url)):
        assert found.citeAs.target == url
        assert {each.target for each in found.authors} == {"https://orcid.org/0000-0002-1825-0097"}
        assert "https://schema.org/Dataset" in {each.target for each in found.types}
        assert {each.type for each in found.describedBy} == {
            each.media_type for each in FORMATS.values()
        }

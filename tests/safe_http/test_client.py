"""Only servers that the test started are contacted. Other addresses are judged, never tried."""

import gzip
import time
from itertools import repeat

import pytest

from apps.safe_http import client
from tests.support import sites


def get(url, seconds=10):
    return client.get(url, 2**20, seconds)


def test_a_redirect_is_followed_and_an_answer_unpacked(site):
    site.answer = lambda request: (
        (200, {"Content-Encoding": "gzip"}, gzip.compress(b"tides"))
        if request.path == "/mar%C3%A9"
        else (301, {"Location": "/mar%C3%A9"}, "")
    )
    reply = get(f"{site.url}/old")
    assert (reply.body, reply.url) == (b"tides", f"{site.url}/mar%C3%A9")


def test_loopback_is_refused_unless_the_operator_allows_it(site, settings, names):
    settings.ALLOWED_NETWORKS, names["repository.example"] = [], ["127.0.0.1"]
    for url in (site.url, f"http://repository.example:{site.server_port}"):
        with pytest.raises(client.Refused, match="private network"):
            get(url)
    assert site.asked == []


def test_each_redirect_is_checked(site, names):
    names["inner.example"] = ["127.0.0.2"]
    with sites.serving("127.0.0.2") as inner:
        site.answer = lambda request: (
            302,
            {"Location": f"http://inner.example:{inner.server_port}/"},
            "",
        )
        with pytest.raises(client.Refused, match="private network"):
            get(site.url)
    assert (site.asked, inner.asked) == (["/"], [])


def test_a_name_is_resolved_once_so_it_cannot_change_its_answer(site, monkeypatch):
    answers = iter([["127.0.0.1"]])
    monkeypatch.setattr(client, "resolve", lambda host, port: next(answers))
    site.answer = lambda request: request.headers["Host"]
    host = f"repository.example:{site.server_port}"
    assert get(f"http://{host}").body == host.encode()


@pytest.mark.parametrize(
    "address",
    [
        *("127.8.8.8", "10.0.0.1", "172.16.0.1", "192.168.0.1", "169.254.0.1", "100.64.0.1"),
        *("0.0.0.0", "224.0.0.1", "::", "::1", "fe80::1", "fd00::1", "fec0::1", "::ffff:10.0.0.1"),
        *("64:ff9b::a00:1", "2002:a00:1::"),
    ],
)
def test_no_private_address_is_allowed_in_any_spelling(address):
    assert not client.is_allowed(address)


@pytest.mark.parametrize("address", ["200.130.0.1", "2804:1:2::3", "64:ff9b::c882:1"])
def test_a_public_address_is_allowed(address):
    assert client.is_allowed(address)


@pytest.mark.parametrize(
    "target", ["ftp://r.example/", "gopher://r.example/", "http://a:b@r.example/", "/"]
)
def test_a_redirect_to_another_scheme_or_round_in_circles_is_refused(site, target):
    site.answer = lambda request: (302, {"Location": target}, "")
    with pytest.raises(client.Refused):
        get(site.url)


@pytest.mark.parametrize(
    ("headers", "body"),
    [({}, repeat(b"a" * 2**16)), ({"Content-Encoding": "gzip"}, gzip.compress(bytes(2**25)))],
    ids=["endless", "packed"],
)
def test_an_answer_that_is_too_large_is_refused(site, headers, body):
    site.answer = lambda request: (200, headers, body)
    with pytest.raises(client.Refused, match="larger than 1 MB"):
        get(site.url)


def test_an_answer_that_drips_for_ever_is_given_up(site):
    site.answer = lambda request: (time.sleep(0.02) or each for each in repeat("a"))
    with pytest.raises(client.NotFetched, match="too long"):
        get(site.url, seconds=0.3)

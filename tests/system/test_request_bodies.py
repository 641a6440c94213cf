"""Bodies that are slow, chunked, cut short or too large, through the real server."""

import asyncio
import base64
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from http.client import HTTPConnection

import pytest
from django.test import Client

from darkportal import body_buffering

MAKE_A_TOKEN = """
from apps.sections.models import Section
from apps.services import signing, tokens
service = signing.create(Section.objects.get(shoulder="tqmb3"), "Chunking client")
print(service.wallet, tokens.issue(service))
"""
MINT = "/shoulder/ark:/99999/tqmb3"


@pytest.fixture(scope="module")
def token(demo):
    wallet, token = demo.shell(MAKE_A_TOKEN).split()
    demo.appoint_curator(wallet)
    return token


def as_ezid_client(token):
    password = base64.b64encode(f"any:{token}".encode()).decode()
    return {"Authorization": f"Basic {password}", "Content-Type": "text/plain"}


def start_sending(demo, path, headers, start=b""):
    raw = socket.create_connection(("127.0.0.1", demo.port), timeout=20)
    lines = [f"POST {path} HTTP/1.1", "Host: 127.0.0.1", *map(": ".join, headers.items())]
    raw.sendall("\r\n".join([*lines, "", ""]).encode() + start)
    return raw


def post_in_chunks(demo, path, headers, chunks):
    connection = HTTPConnection("127.0.0.1", demo.port, timeout=60)
    connection.request("POST", path, iter(chunks), headers)
    reply = connection.getresponse()
    answer = reply.status, reply.read().decode()
    connection.close()
    return answer


def test_a_chunked_body_is_read_whole(demo, token):
    chunks = [b"dc.title: Tide ", "tables, marés\n".encode(), b"_target: https://example.org/7"]
    status, text = post_in_chunks(demo, MINT, as_ezid_client(token), chunks)
    record = demo.get(text.removeprefix("success: ") + "?json").json()
    assert (status, record["external_links"]) == (201, ["https://example.org/7"])
    assert record["title"] == "Tide tables, marés"


@pytest.mark.parametrize(
    ("framing", "start"),
    [
        ({"Content-Length": "500"}, b"dc.title: Cut sh"),
        ({"Transfer-Encoding": "chunked"}, b"10\r\ndc.title: Cut sh\r\n"),
    ],
)
def test_a_body_that_is_cut_short_mints_nothing(demo, token, framing, start):
    before = demo.minted()
    with start_sending(demo, MINT, as_ezid_client(token) | framing, start) as raw:
        raw.shutdown(socket.SHUT_WR)
        assert b"success" not in raw.recv(4096)
    assert post_in_chunks(demo, MINT, as_ezid_client(token), [b"dc.title: Whole"])[0] == 201
    assert demo.minted() == before + 1


def test_unfinished_bodies_leave_the_pages_their_threads(demo):
    headers = {"Content-Type": "application/json", "Content-Length": "1000"}
    with ExitStack() as open_ones:
        for _ in range(64):
            open_ones.enter_context(start_sending(demo, "/api/v1/requests/prepare", headers, b"{"))
        for _ in range(8):
            connection = HTTPConnection("127.0.0.1", demo.port, timeout=20)
            connection.request("GET", "/network")
            assert connection.getresponse().status == 200
            connection.close()


def test_a_large_body_is_refused_before_it_is_sent_unless_its_sender_is_known(demo, token):
    known = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
    for headers, size in (({}, 17 * 2**20), (known, 202 * 2**20)):
        with start_sending(demo, "/api/v1/records", headers | {"Content-Length": str(size)}) as raw:
            assert raw.recv(12) == b"HTTP/1.1 413"
    start = b'--b\r\nContent-Disposition: form-data; name="padding"; filename="a"\r\n\r\n'
    chunks = [start, *[b"x" * 2**20] * 17, b"\r\n--b--\r\n"]
    known["Content-Type"] = "multipart/form-data; boundary=b"
    assert post_in_chunks(demo, "/api/v1/imports", known, chunks)[0] == 422  # for lack of a file


def test_a_sender_who_falls_silent_is_dropped(monkeypatch):
    monkeypatch.setattr(body_buffering, "IDLE_SECONDS", 0.01)
    sent = []

    async def send(message):
        sent.append(message)

    application = body_buffering.WholeBodies(django=None)
    with ThreadPoolExecutor(1) as thread:  # since a browser test may have left a loop in this one
        thread.submit(
            asyncio.run, application({"headers": []}, asyncio.Event().wait, send)
        ).result()
    assert sent[0]["status"] == 408


def test_a_plain_wsgi_server_is_asked_for_a_length(db):
    answer = Client().generic("POST", MINT, headers={"Transfer-Encoding": "chunked"})
    assert answer.status_code == 411


def test_json_a_million_deep_is_refused_and_fells_no_process(demo):
    before = {each.pid for each in demo.processes() if "postgres" not in each.name()}
    headers = {"Content-Type": "application/json"}
    assert post_in_chunks(demo, "/api/v1/requests/prepare", headers, [b"[" * 10**6])[0] == 400
    assert demo.get(f"{demo.mint(payload='[' * 200_000)}?json").status_code == 200
    assert before <= {each.pid for each in demo.processes()}

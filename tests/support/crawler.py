"""Follows every link of the portal as each person, and sends every form."""

from collections import deque
from dataclasses import dataclass
from urllib.parse import parse_qsl, urljoin, urlsplit

from django.test import Client
from django.urls import Resolver404, resolve
from lxml import html

from apps.desk import listing
from apps.search import query as search

ORIGIN = "http://testserver"
FACETS = {*search.FILTERS, *listing.OWN_FILTERS, "sort"}


@dataclass
class Reply:
    method: str
    path: str
    status: int
    headers: dict
    body: bytes
    templates: frozenset

    @property
    def media_type(self):
        return self.headers.get("Content-Type", "").partition(";")[0]

    @property
    def is_page(self):
        return self.body.lstrip().startswith(b"<!doctype html>")

    @property
    def tree(self):
        return html.document_fromstring(self.body.decode())


def fetch(client, path, fields=None, accept="text/html"):
    send = client.get if fields is None else client.post
    answer = send(path, fields, headers={"Accept": accept})
    return Reply(
        *("GET" if fields is None else "POST", path, answer.status_code, dict(answer.headers)),
        answer.getvalue(),
        frozenset(each.name for each in answer.templates if each.name),
    )


def crawl(portal, starts, typed, language="en"):
    """Each form is sent twice: empty, and with `typed` in every field."""
    replies, forms, seen = [], {}, set()
    for wallet, paths in starts.items():
        client, waiting = portal.browser(wallet) if wallet else Client(), deque(paths)
        client.defaults["HTTP_ACCEPT_LANGUAGE"] = language
        while waiting:
            replies.append(reply := fetch(client, waiting.popleft()))
            if reply.status == 403 or reply.headers.get("Location", "").startswith("/sign-in"):
                seen.discard(_kind(reply.path, wallet))  # someone else may get in
            fresh = {_kind(each, wallet): each for each in _onward(reply)[::-1]}
            waiting += [
                path for kind, path in fresh.items() if kind not in seen and path not in paths
            ]
            seen |= {kind for kind, path in fresh.items() if path not in paths}
            if reply.is_page:
                for form in reply.tree.xpath("//main//form[@method='post'][.//*[@class='field']]"):
                    forms.setdefault(_kind(reply.path, None), (client, reply.path, form))
    for client, path, form in forms.values():
        hidden = {each.name: each.value or "" for each in form.xpath(".//input[@type='hidden']")}
        visible = {name for name in form.inputs.keys() if name not in hidden}  # noqa: SIM118
        replies += [
            fetch(client, path, hidden | dict.fromkeys(visible, each)) for each in ("", typed)
        ]
    return [each for each in replies if each.body or "Location" in each.headers]


def _onward(reply):
    found = [reply.headers.get("Location", "")]
    if reply.media_type == "text/html" and reply.body.strip():
        found += reply.tree.xpath("//a/@href | //link[@rel='alternate']/@href | //@hx-get")
    addresses = (urljoin(ORIGIN + reply.path, each).partition("#")[0] for each in found if each)
    paths = (each.removeprefix(ORIGIN) for each in addresses if each.startswith(f"{ORIGIN}/"))
    return [each for each in paths if not each.startswith(("/static/", "/language/"))]


def _kind(path, wallet):
    """One address of each kind is enough. A record's own page differs for those who keep it."""
    address = urlsplit(path)
    query = dict(parse_qsl(address.query, keep_blank_values=True))
    try:
        match = resolve(address.path)
    except Resolver404:
        return path
    if list(query) == ["info"] or match.url_name == "draft":
        return path, wallet is None
    # Facets can be combined in countless ways.
    names = tuple(query) if query.keys().isdisjoint(FACETS) else ("facets", len(query) > 1)
    return match.route, match.kwargs.get("kind"), names, query.get("format")

"""Every page, as the crawler finds it, in Chromium. Dialogs and notices are in test_keyboard.py."""

import inspect
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from django.conf import settings
from django.contrib.staticfiles import finders
from django.shortcuts import render
from django.test import RequestFactory
from django.urls import Resolver404, get_resolver, resolve

from tests.support import chromium, crawler, crowded

TEMPLATES = Path(settings.TEMPLATES[0]["DIRS"][0])
# Pieces that only a script asks for. test_keyboard.py meets them.
NOT_IN_A_PAGE = {"fragment.html", "records/_saved.html"}
NOT_FOR_PEOPLE = {
    "application-watch",
    "demo-keystore",
    "invitation-message",
    "ezid-download",
    "healthz",
    "metrics",
    "sitemap",
    "sitemaps",
}
NARROWEST, WIDE = {"width": 320, "height": 800}, {"width": 1280, "height": 900}
UNFOLD = (
    "document.querySelectorAll('details').forEach((each) => { each.name = ''; each.open = true })"
)


def distinct_pages(replies):
    """Each that adds a route, template or status. A form with errors stands for the blank one."""
    pages, met = [], set()
    for reply in sorted(replies, key=lambda each: each.method != "POST"):
        parts = {*reply.templates, (route_of(reply), reply.status)}
        if reply.is_page and not parts <= met:
            pages.append(reply)
            met |= parts
    return pages


def route_of(reply):
    with suppress(Resolver404):
        return resolve(urlsplit(reply.path).path).url_name
    return None


def unvisited_pages(replies):
    visited = {route_of(each) for each in replies if each.status < 400}
    routes = [
        each for app in get_resolver().url_patterns for each in getattr(app, "url_patterns", [])
    ]
    others = [each for each in routes if getattr(each, "name", None) not in {None, *visited}]
    return {each.name for each in others if not takes_only_post(each.callback)}


def takes_only_post(view):
    layers = (inspect.getclosurevars(each).nonlocals for each in _wrapped(view))
    return any(each.get("request_method_list") == ["POST"] for each in layers)


def _wrapped(view):
    while inspect.isfunction(view):
        yield view
        view = getattr(view, "__wrapped__", None)


def error_pages():
    for name in ("400.html", "500.html"):
        body = render(RequestFactory().get("/"), name).content
        yield crawler.Reply("GET", f"/{name}", 200, {}, body, frozenset([name]))


def shown(context, pages):
    """Each in turn, with its real styles and scripts."""
    page, current = context.new_page(), None

    def answer(route):
        path = urlsplit(route.request.url).path
        if path.startswith("/static/"):
            route.fulfill(path=finders.find(path.removeprefix("/static/")))
        elif route.request.is_navigation_request():
            route.fulfill(body=current.body, content_type="text/html")
        else:
            route.fulfill(status=204)

    page.route("**/*", answer)
    for current in pages:
        page.goto(f"http://127.0.0.1{current.path}")
        yield current, page


@pytest.mark.slow
def test_every_page_passes_axe_in_light_and_dark_and_fits_a_phone(portal, service, settings):
    replies = [
        *crawler.crawl(portal, crowded.fill(portal, service, str, settings), "?"),
        *error_pages(),
    ]
    every = {str(each.relative_to(TEMPLATES)) for each in TEMPLATES.rglob("*.html")}
    assert every - NOT_IN_A_PAGE - {name for each in replies for name in each.templates} == set()

    assert unvisited_pages(replies) == NOT_FOR_PEOPLE
    faults = {}
    with chromium.launched() as browser:
        for reply, page in shown(browser.new_context(), distinct_pages(replies)):
            page.evaluate(UNFOLD)
            page.set_viewport_size(WIDE)
            page.emulate_media(color_scheme="light")
            found = chromium.violations(page)
            page.set_viewport_size(NARROWEST)
            page.emulate_media(color_scheme="dark")
            found += chromium.violations(page, ["color-contrast", "target-size"])
            if page.evaluate("document.documentElement.scrollWidth") > NARROWEST["width"]:
                found.append("It scrolls sideways.")
            faults |= dict.fromkeys(found, reply.path) if found else {}
    assert faults == {}


def test_an_address_that_takes_only_a_form_answers_with_our_page(portal, client):
    answer = client.get("/sign-out", headers={"Accept": "text/html"})
    assert (answer.status_code, "<h1>You cannot do that" in answer.text) == (405, True)

from datetime import timedelta

import pytest
from django.db.models import F
from django.test import Client
from django.utils import timezone

from apps.linkcheck import due_checks
from apps.linkcheck.models import Host, Link
from tests.support.cast import CURATOR, OUTSIDER

ANSWERS = {
    "/robots.txt": "User-agent: *\nAllow: /\nDisallow: /private\nDisallow: /*.pdf$\nCrawl-delay: "
    + "9" * 400,
    "/": "Welcome",
    "/fine": "The work",
    "/forbidden": (403, {}, ""),
    "/busy": (503, {"Retry-After": "7200"}, ""),
    "/often": (429, {}, ""),
    "/moved": (301, {"Location": "/fine"}, ""),
    "/pt/index.html": (302, {"Location": "/"}, ""),
    "/lent": (302, {"Location": "/fine"}, ""),
    "/items/lost": (301, {"Location": "/"}, ""),
}


@pytest.fixture(autouse=True)
def answering(site):
    site.answer = lambda request: ANSWERS.get(request.path, (404, {}, ""))


def after(days=0):
    """Lets that much time pass, then checks all that is due."""
    moved = {name: F(name) - timedelta(days=days, seconds=1) for name in ("due", "failing_since")}
    Link.objects.update(**moved)
    due_checks.step()
    while Link.objects.filter(due__lte=timezone.now()).exists():
        Host.objects.update(not_before=timezone.now())
        due_checks.step()


def minted(portal, site, *paths):
    return portal.mint(title="Tides", external_links=[site.url + each for each in paths])


def break_links():
    for days in (0, 1, 1):
        after(days)


@pytest.mark.parametrize(
    ("path", "states"),
    [
        ("/fine", "working working working working"),
        ("/forbidden", "blocked blocked blocked blocked"),
        ("/private/1", "blocked blocked blocked blocked"),
        ("/a.pdf", "blocked blocked blocked blocked"),
        ("/pt/index.html", "working working working working"),
        ("/gone", "unavailable unavailable broken broken"),
        ("/items/lost", "unavailable unavailable broken broken"),
        ("/busy", "unavailable unavailable unavailable broken"),
        ("/often", "unavailable unavailable unavailable unavailable"),
    ],
)
def test_a_link_is_broken_only_after_failing_for_days(portal, site, path, states):
    minted(portal, site, path)
    seen = [after(days) or Link.objects.get().state for days in (0, 1, 1, 6)]
    assert seen == states.split()
    assert "/private/1" not in site.asked


def test_rechecking_again_and_again_breaks_nothing(portal, site):
    minted(portal, site, "/gone")
    after()
    for _ in range(4):
        portal.post(CURATOR, f"/links/{Link.objects.get().id}/recheck")
    assert Link.objects.values_list("state", "failures").get() == ("unavailable", 5)


def test_a_host_is_asked_once_in_a_while_and_waited_for_when_it_says(portal, site):
    minted(portal, site, "/busy", "/fine")
    due_checks.step()
    due_checks.step()
    assert site.asked == ["/robots.txt"]
    Host.objects.update(not_before=timezone.now())
    Link.objects.filter(url__endswith="fine").update(due=timezone.now())
    due_checks.step()
    assert site.asked == ["/robots.txt", "/busy"]
    assert Host.objects.get().not_before > timezone.now() + timedelta(hours=1)


def test_a_private_address_is_not_fetched(portal, site, settings):
    settings.ALLOWED_NETWORKS = []
    minted(portal, site, "/fine")
    after()
    assert (Link.objects.get().state, site.asked) == ("blocked", [])


def test_a_working_mirror_stands_in_until_the_link_is_back_or_the_mirror_is_removed(portal, site):
    record = minted(portal, site, "/gone", "/forbidden", "/fine")

    def leads_to():
        return Client().get(f"/{record.ark}")["Location"].removeprefix(site.url)

    after()
    assert leads_to() == "/gone"
    break_links()
    portal.follower.indexer.rebuild()
    assert leads_to() == "/fine"
    assert "leads to a mirror" in portal.page(None, f"/{record.ark}?info")
    record = portal.edit(record, external_links=[f"{site.url}/gone"])
    assert leads_to() == "/gone"
    record = portal.edit(record, external_links=[f"{site.url}/gone", f"{site.url}/fine"])
    assert leads_to() == "/fine"
    site.answer = lambda request: "Back"
    after(3)
    assert leads_to() == "/gone"


def test_the_desk_lists_a_broken_link_to_mute_or_fix(portal, site):
    record = minted(portal, site, "/gone")
    break_links()
    link = f"/links/{Link.objects.get().id}"
    assert "The site has no such page" in portal.page(CURATOR, "/desk")
    assert [
        portal.post(OUTSIDER, f"{link}/{each}").status_code for each in ("mute", "recheck", "fix")
    ] == [403] * 3
    portal.post(CURATOR, f"{link}/mute")
    assert "/gone" not in portal.page(CURATOR, "/desk")
    assert "/gone" in portal.page(CURATOR, "/desk/tqmb3/links?muted")
    portal.post(CURATOR, f"{link}/unmute")
    portal.do(CURATOR, f"{link}/fix", version=1, url=f"{site.url}/fine")
    assert "/gone" not in portal.page(CURATOR, "/desk")
    assert Client().get(f"/{record.ark}")["Location"] == f"{site.url}/fine"


def test_a_site_that_redirects_until_its_cookie_comes_back_works(portal, site):
    def answer(request):
        if request.headers.get("Cookie") == "visit=1" or request.path == "/robots.txt":
            return "The work"
        return 302, {"Location": request.path, "Set-Cookie": "visit=1; Path=/"}, ""

    site.answer = answer
    minted(portal, site, "/item/1")
    after()
    assert Link.objects.get().state == "working"


@pytest.mark.parametrize(
    "exempt", [("UNCHECKED_HOSTS", "127.0.0.1"), ("UNCHECKED_SECTIONS", "tqmb3")]
)
def test_an_exempt_host_or_section_is_not_asked_and_leaves_the_list(portal, site, settings, exempt):
    record = minted(portal, site, "/gone", "/fine")
    break_links()
    site.asked.clear()
    setattr(settings, exempt[0], [exempt[1]])
    after(days=31)
    assert (site.asked, set(Link.objects.values_list("state", flat=True))) == ([], {"unchecked"})
    assert Client().get(f"/{record.ark}")["Location"] == f"{site.url}/gone"


def test_only_a_permanent_redirect_is_offered_as_the_new_address(portal, site):
    minted(portal, site, "/moved", "/lent")
    after()
    (link,) = Link.objects.exclude(moved_to="")
    assert f"/moved It is now at {site.url}/fine Use the new address" in portal.page(
        CURATOR, "/desk/tqmb3/links"
    )
    assert f'value="{site.url}/fine"' in portal.browser(CURATOR).get(f"/links/{link.id}/fix").text

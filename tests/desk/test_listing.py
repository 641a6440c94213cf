"""The desk's own search and filters, and the header."""

from datetime import timedelta

import pytest
from django.utils import timezone

from apps.history import suppressions
from apps.linkcheck.models import Link
from apps.records import actions
from apps.records.models import Record
from apps.sections.models import Section
from tests.support import cast
from tests.support.cast import ADMIN, CURATOR, TEAMMATE
from tests.support.files import as_csv
from tests.support.jobs import Librarian


def listed(portal, asked, wallet=CURATOR):
    answer = portal.browser(wallet).get(f"/desk/tqmb3?{asked}")
    return {each.title for each in answer.context["results"].records}


def test_each_filter_finds_its_records_and_no_other_sections(portal):
    archive = Section.objects.get(id=cast.ARCHIVE)
    portal.register(actions.reserve(archive, {"title": "Theirs"}), signer=cast.OUTSIDER)
    librarian = Librarian(portal, TEAMMATE)
    job = librarian.preview(as_csv(["title", "date"], ["Imported", "2020"]))
    librarian.finish(job)
    portal.register(actions.reserve_privately(portal.library, {"title": "Secret tides"}))
    portal.withdraw(portal.mint(title="Withdrawn"))
    linked = portal.mint(title="Linked", external_links=["https://example.org/a"], issued="2001")
    Link.objects.create(record=linked, url="https://example.org/a", state="broken")
    expected = {
        "": {"Imported", "Secret tides", "Withdrawn", "Linked"},
        "q=tide": {"Secret tides"},
        "q=theirs&section=rdch3": set(),
        "status=reserved": {"Secret tides"},
        "status=withdrawn": {"Withdrawn"},
        "mine=1&status=public": {"Linked"},
        f"import={job.id}": {"Imported"},
        "broken=1": {"Linked"},
        "missing=issued": {"Secret tides", "Withdrawn"},
        "missing=url&year=2000..": {"Imported"},
    }
    assert {asked: listed(portal, asked) for asked in expected} == expected
    client = portal.browser(CURATOR)
    options = [one for each in client.get("/desk").context["facets"] for one in each.options]
    assert {"Reserved", "Registered by me", "With a broken link"} <= {
        str(each.label) for each in options
    }
    for option in options:
        count = client.get(f"/desk{option.address}").context["results"].count
        assert count == (option.count or count) > 0


def test_private_text_is_found_as_it_is_now_and_only_at_its_own_desk(portal, client):
    record = portal.register(actions.reserve_privately(portal.library, {"title": "Ebb"}))
    record = portal.register(actions.edit(record, 1, {"title": "Flood"}, publish=False))
    portal.follower.indexer.rebuild()
    assert (listed(portal, "q=ebb"), listed(portal, "q=flood")) == (set(), {"Flood"})
    assert client.get("/api/v1/records?q=flood").json()["count"] == 0
    assert client.get("/search?q=flood&status=reserved").status_code == 400
    assert portal.browser(cast.OUTSIDER).get("/desk/tqmb3?q=flood").status_code == 403
    portal.register(actions.retire(record, 2))
    assert listed(portal, "q=flood") == set()


def test_a_withheld_record_is_listed_but_not_by_its_words(portal):
    hidden, blocked = (portal.mint(title="Libel", access="open") for _ in range(2))
    portal.register(actions.withdraw(hidden, 1, "Court order.", hide=True))
    suppressions.suppress(blocked.ark, [], "Court order.")
    context = portal.browser(CURATOR).get("/desk").context
    assert set(context["results"].records) == {hidden, blocked}
    assert [each.name for each in context["facets"]] == ["status", "mine"]
    assert listed(portal, "q=libel") == listed(portal, "access=open") == set()


def test_pages_follow_on_and_the_first_releases_page_numbers_work(portal):
    portal.register(*(actions.mint(portal.library, {"title": f"{n:02}"}) for n in range(30)))
    last_five = {f"{n:02}" for n in range(25, 30)}
    assert (
        listed(portal, "sort=title&cursor=25") == listed(portal, "sort=title&page=2") == last_five
    )
    assert len(listed(portal, "page=99")) == 25
    assert Record.objects.count() == 30


@pytest.mark.parametrize(
    "asked", ["year=soon", "import=1", "status=%00x", "q=" + "a" * 2001], ids=len
)
def test_a_faulty_search_keeps_the_desk_and_says_why(portal, asked):
    answer = portal.browser(CURATOR).get(f"/desk?{asked}")
    assert answer.status_code == 400
    assert 'id="q-error"' in answer.text
    assert "New record" in answer.text


def test_the_header_names_the_person_and_the_section_that_they_last_worked_in(portal):
    portal.post(ADMIN, "/your-name", name="Rui Paz")
    portal.do(ADMIN, "/sections/tqdt3/rename", name="Tide Laboratory")
    client = portal.browser(ADMIN)
    client.get("/desk/tqdt3")
    line = client.get("/search").text.partition('id="signed-in"')[2].partition("</p>")[0]
    assert "Rui Paz" in line
    assert "Tide Laboratory" in line


def test_each_figure_of_the_report_opens_its_records(portal):
    portal.mint(title="Licensed", license="MIT")
    portal.mint(title="Bare")
    portal.register(actions.reserve(portal.library, {}))
    missing = portal.browser(CURATOR).get("/desk/tqmb3/reports").context["facets"][0]
    (option,) = (each for each in missing.options if each.label == "Licence")
    assert (option.count, listed(portal, option.address[1:])) == (1, {"Bare"})


def test_a_newly_broken_link_waits_until_its_list_is_seen(portal):
    record = portal.mint(external_links=["https://example.org/a"])
    broken_at = timezone.now() - timedelta(hours=1)
    Link.objects.create(record=record, url=record.link, state="broken", broken_at=broken_at)
    assert "1 thing waits for you" in portal.page(CURATOR, "/search")
    portal.page(CURATOR, "/desk/tqmb3/links")
    assert "for you" not in portal.page(CURATOR, "/search")
    assert "1 link has newly broken" in portal.page(TEAMMATE, "/desk")

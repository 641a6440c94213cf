from datetime import timedelta
from urllib.parse import parse_qsl, urlsplit

import pytest
from django.utils import timezone

from apps.bulk.models import Job
from apps.records.models import Record, Status
from tests.support import shared
from tests.support.files import oai_page, oai_record

TIDES, PIERS = oai_record(1, "https://r.example/1", title="Tides"), oai_record(2, title="Piers")


def arguments(path):
    return dict(parse_qsl(urlsplit(path).query))


def in_turn(site, *answers):
    remaining = iter(answers)
    site.answer = lambda request: next(remaining)


def later(librarian, job):
    Job.objects.update(not_before=None)
    return librarian.worked(job)


def test_a_real_dspaces_eleven_pages_are_harvested(librarian, site):
    def page(request):
        offset = int(arguments(request.path).get("resumptionToken", "0").rpartition("/")[2])
        return shared.path(
            f"data/oai-pmh/dspace-colostate-p{offset // 100 + 1:02}.xml"
        ).read_bytes()

    shared.path("data/oai-pmh")
    site.answer = page
    job = librarian.start("harvest", url=f"{site.url}/oai/request")
    assert (len(site.asked), job.counts) == (11, {"minted": 1006, "deleted": 2})
    links = job.rows.filter(outcome="minted").values_list("link", flat=True)
    assert {urlsplit(link).hostname for link in links} == {"hdl.handle.net"}


def test_a_second_harvest_asks_for_what_changed_and_offers_to_withdraw_the_deleted(librarian, site):
    revised = TIDES.replace("Tides", "Currents").replace("r.example/1<", "new.example/1<")
    in_turn(
        site, oai_page(TIDES, token="a&amp;b"), oai_page(PIERS), oai_page(revised, oai_record(2))
    )
    source = {"url": f"{site.url}/oai?verb=Identify", "set_spec": "col_1"}
    assert librarian.finish(librarian.start("harvest", **source)) == {"minted": 2}
    job = librarian.start("harvest", **source)
    first = {"verb": "ListRecords", "metadataPrefix": "oai_dc", "set": "col_1"}
    assert list(map(arguments, site.asked)) == [
        first,
        {"verb": "ListRecords", "resumptionToken": "a&b"},
        first | {"from": "2024-03-09"},
    ]
    assert "1 of your records has been deleted at its source" in librarian.page(job)
    assert librarian.finish(librarian.revise(job, withdraw_deleted="yes")) == {
        "updated": 1,
        "withdrawn": 1,
    }
    assert Record.objects.get(status=Status.WITHDRAWN).title == "Piers"
    assert "<title>Currents</title>" in Record.objects.get(status=Status.PUBLIC).document["payload"]


def test_a_harvest_that_was_never_signed_is_not_the_start_of_the_next(librarian, site):
    site.answer = lambda request: oai_page(TIDES)
    librarian.start("harvest", url=site.url)
    librarian.start("harvest", url=site.url)
    assert "from" not in arguments(site.asked[1])


def test_retry_after_is_obeyed_and_the_harvest_goes_on_where_it_was(librarian, site):
    in_turn(site, oai_page(TIDES, token="2"), (503, {"Retry-After": "600"}, ""), oai_page(PIERS))
    job = librarian.worked(librarian.start("harvest", url=site.url))
    assert len(site.asked) == 2
    assert job.not_before > timezone.now() + timedelta(seconds=500)
    assert "asked us to wait" in librarian.page(job)
    assert later(librarian, job).counts == {"minted": 2}
    assert site.asked[2] == site.asked[1]


def test_an_expired_token_starts_the_harvest_again(librarian, site):
    expired = '<OAI-PMH><error code="badResumptionToken">Expired</error></OAI-PMH>'
    in_turn(site, oai_page(TIDES, token="2"), expired, oai_page(TIDES, token="3"), oai_page(PIERS))
    assert librarian.start("harvest", url=site.url).counts == {"minted": 2}


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        ("<html><p>Welcome</html>", "does not look like an OAI-PMH address"),
        ((404, {}, "No"), "status 404"),
        ((500, {}, ""), "status 500"),
        (oai_page(TIDES, token="again"), "the same page again and again"),
        ('<OAI-PMH><error code="badArgument">No such set</error></OAI-PMH>', "No such set"),
    ],
    ids=range(5),
)
def test_a_repository_that_misbehaves_fails_the_job_with_the_cause(librarian, site, answer, cause):
    site.answer = lambda request: answer
    job = librarian.start("harvest", url=site.url)
    while job.state == "fetching":
        job = later(librarian, job)
    assert job.state == "failed"
    assert cause in librarian.page(job)


def test_a_harvest_cannot_reach_the_portals_own_network(librarian, site, settings):
    settings.ALLOWED_NETWORKS = []
    assert "private network" in librarian.page(librarian.start("harvest", url=site.url))
    assert site.asked == []


def test_a_page_with_a_huge_record_fails_the_harvest_and_is_not_asked_for_again(librarian, site):
    site.answer = lambda request: oai_page(oai_record(1, title="<a/>" * 600_000))
    job = librarian.start("harvest", url=site.url)
    assert (job.state, len(site.asked)) == ("failed", 1)
    assert "The repository sent a record that cannot be read" in job.problem

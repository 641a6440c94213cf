"""Each kind of notice is counted in the header and arrives once, through a real SMTP server."""

from datetime import UTC, datetime, timedelta

import pytest
from django.test import Client
from django.utils import timezone

from apps.governance.models import Proposal
from apps.ledger.parts import ActKind
from apps.linkcheck import due_checks
from apps.linkcheck.models import Host, Link, State
from apps.linkcheck.probing import Observation
from apps.notices import letters
from apps.notices.models import Mail, Subscription
from apps.people.models import Application
from apps.records import actions
from tests.support import cast
from tests.support.cast import ADMIN, CURATOR, GOVERNOR, OUTSIDER, STRANGER, TEAMMATE
from tests.support.files import as_csv
from tests.support.jobs import Librarian
from tests.support.mail_server import path_in

WORDS = "Visit spam.example"


def ask_for_access(portal, wallet=STRANGER, contact="555 0100"):
    portal.post(wallet, "/join", name=WORDS, contact=contact, place="tqmb3")


def propose(portal):
    portal.do(
        GOVERNOR,
        "/consortium/admit",
        prefix="mr",
        address=STRANGER.address,
        name=WORDS,
        contact_url="https://lemuria.example/",
    )


def let_a_proposal_age(portal):
    propose(portal)
    return Proposal.objects.get(carried=None).deadline - timedelta(days=2)


def offer(portal):
    portal.do(CURATOR, "/desk/tqmb3/transfer", arks=portal.mint(title=WORDS).ark, receiver="rdch3")


def hand_over(portal):
    draft = portal.browser(CURATOR).get("/desk/tqmb3/new").url
    portal.post(CURATOR, f"{draft}/save", title=WORDS)
    portal.post(CURATOR, f"{draft}/hand-over", note=WORDS)
    return draft


def hand_back(portal):
    draft = hand_over(portal)
    portal.post(TEAMMATE, f"{draft}/take")
    portal.post(TEAMMATE, f"{draft}/hand-back", note=WORDS)


def plan_a_job(portal):
    return Librarian(portal).preview(as_csv(["title"], [WORDS]))


def finish_a_job(portal):
    Librarian(portal).sign(plan_a_job(portal))
    portal.follow()


def fail_a_job(portal):
    Librarian(portal).preview(b"%PDF-1.7\n\0\0\0")


def fail_a_request(portal):
    record = portal.mint(title=WORDS)
    portal.accept(TEAMMATE, actions.edit(record, 1, {"extent": "1"}))
    portal.accept(CURATOR, actions.edit(record, 1, {"extent": "2"}))
    portal.follow()


def break_a_link(portal):
    record = portal.mint(external_links=["https://example.org/gone"])
    since = timezone.now() - timedelta(days=3)
    link = Link.objects.create(record=record, url=record.link, failures=2, failing_since=since)
    due_checks._save_visit(Host(name="example.org"), link, Observation(State.UNAVAILABLE, 404))


def appoint(portal):
    portal.chain.act(ADMIN, ActKind.CHANGE_CURATORS, cast.LIBRARY, added=STRANGER.address)
    portal.follow()


def decline(portal):
    ask_for_access(portal)
    portal.post(ADMIN, f"/applications/{Application.objects.get().id}/decline")


KINDS = [
    (ask_for_access, ADMIN, "Someone is asking for access"),
    (propose, cast.SECOND_GOVERNOR, "waits for your approval"),
    (let_a_proposal_age, GOVERNOR, "expires within three days"),
    (offer, OUTSIDER, "Another section offers you"),
    (hand_over, TEAMMATE, "asks you to check a draft"),
    (hand_back, CURATOR, "has handed your draft back"),
    (plan_a_job, CURATOR, "ready to sign"),
    (finish_a_job, CURATOR, "has finished"),
    (fail_a_job, CURATOR, "has failed"),
    (fail_a_request, CURATOR, "could not be registered"),
    (break_a_link, CURATOR, "1 link has newly broken"),
    (appoint, STRANGER, "offered a role"),
    (decline, STRANGER, "was declined"),
]


@pytest.mark.parametrize(
    ("happen", "wallet", "words"), KINDS, ids=[each[0].__name__ for each in KINDS]
)
def test_it_is_counted_and_mailed_once_and_a_rebuild_sends_none(
    portal, server, subscribe, monkeypatch, happen, wallet, words
):
    address = subscribe(wallet)
    assert server.deliver() == []
    if isinstance(later := happen(portal), datetime):
        monkeypatch.setattr(timezone, "now", lambda: later)
    assert "1 thing waits for you" in portal.page(wallet, "/search")
    (message,) = server.deliver()
    assert (message["To"], words in message.get_content()) == (address, True)
    assert "spam" not in message.as_string()
    link = path_in(message, "http://testserver/")
    assert portal.browser(wallet).get(link, follow=True).status_code == 200
    portal.follower.indexer.rebuild()
    assert server.deliver() == []


def test_a_job_whose_end_was_seen_waits_no_more_and_is_not_mailed(portal, server, subscribe):
    subscribe(CURATOR)
    librarian = Librarian(portal)
    job = plan_a_job(portal)
    librarian.page(job)
    assert server.deliver() == []
    librarian.finish(job)
    assert "for you" not in portal.page(CURATOR, "/desk")
    assert server.deliver() == []


def test_an_applicant_is_reached_and_hears_the_answer_in_their_language(portal, server, client):
    assert "telephone" in portal.complaint(STRANGER, "/join", name="Ana", contact="", place="tqmb3")
    fields = {"name": "Ana", "contact": "555 0100, ana@example.org", "place": "tqmb3"}
    portal.browser(STRANGER).post("/join", fields, headers={"Accept-Language": "pt-br"})
    assert "555 0100, ana@example.org" in portal.page(ADMIN, "/desk")
    (asking,) = server.deliver()
    portal.do(ADMIN, f"/applications/{Application.objects.get().id}/approve")
    assert server.deliver() == []
    client.post(path_in(asking, "/mail/confirm/"))
    (answer,) = server.deliver()
    assert (answer["To"], answer["Subject"]) == ("ana@example.org", "Seu pedido foi aceito")


def test_daily_notices_come_together_in_the_readers_morning(portal, server, subscribe, monkeypatch):
    subscribe(TEAMMATE, frequency="daily", zone="America/Sao_Paulo")
    hand_over(portal)
    tomorrow = datetime.now(UTC).replace(hour=0) + timedelta(days=1)

    def at(hours):
        monkeypatch.setattr(timezone, "now", lambda: tomorrow + timedelta(hours=hours))
        return [each["Subject"] for each in server.deliver()]

    assert at(9) == []
    hand_over(portal)
    assert at(10) == ["2 notices for you"]
    hand_over(portal)
    assert (at(20), len(at(34))) == ([], 1)


def test_mail_waits_out_an_outage_and_a_late_one_is_a_problem(
    portal, server, subscribe, client, monkeypatch
):
    subscribe(ADMIN)
    server.stop()
    ask_for_access(portal)
    assert server.deliver() == []
    server.start()
    for refusal in ("451 4.3.0 Try later", "550 5.7.1 Relaying denied"):
        server.refusal = refusal
        Mail.objects.exclude(due=None).update(due=timezone.now())
        assert server.deliver() == []
    later = timezone.now() + timedelta(hours=2)
    monkeypatch.setattr(timezone, "now", lambda: later)
    assert "mail_waiting" in client.get("/healthz").json()["problems"]
    server.refusal = ""
    assert len(server.deliver()) == 1
    assert "mail_waiting" not in client.get("/healthz").json()["problems"]


def test_an_address_that_does_not_exist_is_reported_to_its_owner(portal, server, subscribe):
    subscribe(ADMIN)
    server.refusal = "550 5.1.1 No such user"
    ask_for_access(portal)
    server.deliver()
    assert "does not exist" in portal.page(ADMIN, "/your-mail")
    assert not Mail.objects.exclude(due=None).exists()


def test_a_crash_while_writing_marks_nothing_as_told(portal, server, subscribe, monkeypatch):
    subscribe(ADMIN)
    ask_for_access(portal)
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(letters, "_write", lambda *arguments: 1 / 0)
        server.deliver()
    assert len(server.deliver()) == 1


def test_one_click_unsubscribes_and_opening_the_link_does_not(portal, server, subscribe):
    subscribe(ADMIN)
    ask_for_access(portal)
    (message,) = server.deliver()
    assert message["List-Unsubscribe-Post"] == "List-Unsubscribe=One-Click"
    link = message["List-Unsubscribe"].strip("<> ")
    mail_program = Client(enforce_csrf_checks=True)
    mail_program.get(link)
    assert Subscription.objects.exists()
    mail_program.post(link, {"List-Unsubscribe": "One-Click"})
    assert (Subscription.objects.count(), Mail.objects.count()) == (0, 0)


def test_with_no_setting_nothing_is_kept_or_offered(portal, client):
    ask_for_access(portal, contact="ana@example.org")
    portal.post(ADMIN, "/your-mail", address="rui@example.org", frequency="daily")
    assert (Subscription.objects.count(), Mail.objects.count()) == (0, 0)
    assert "sends no e-mail" in portal.page(STRANGER, "/desk")
    assert "by e-mail" not in portal.page(ADMIN, "/desk")
    assert client.get("/demo/mail").status_code == 404

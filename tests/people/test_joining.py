import pytest

from apps.accounts.wallet_addresses import fingerprint
from apps.authorities.models import Authority, Governor
from apps.ledger import abi
from apps.ledger.models import Request
from apps.people.models import Application
from tests.support import cast
from tests.support.cast import ADMIN, CURATOR, GOVERNOR, MUSEUM_ADMIN, STRANGER, TICKET

INVITATION = f"/sections/tqmb3/invitations/{TICKET.address}"


def answer(step):
    return f"/applications/{Application.objects.get().id}/{step}"


@pytest.fixture
def asked(portal):
    portal.post(STRANGER, "/join", name="Ana Lima", place="tqmb3")


def test_a_request_is_approved_with_one_signature(portal, asked):
    key = fingerprint(STRANGER.address)
    assert key in portal.page(STRANGER, "/desk")
    assert f"Ana Lima {key}" in portal.page(ADMIN, "/desk")
    portal.do(ADMIN, answer("approve"))
    assert Request.objects.count() == 1 and not Application.objects.exists()
    assert "New record" in portal.page(STRANGER, "/desk")


@pytest.mark.parametrize("wallet", [MUSEUM_ADMIN, CURATOR, GOVERNOR])
def test_nobody_else_sees_or_declines_it(portal, asked, wallet):
    assert "Ana Lima" not in portal.page(wallet, "/desk")
    assert portal.post(wallet, answer("decline")).status_code == 404


def test_a_declined_request_says_so_and_can_be_made_again(portal, asked):
    portal.post(ADMIN, answer("decline"))
    assert "was declined" in portal.page(STRANGER, "/desk")
    assert "Ana Lima" not in portal.page(ADMIN, "/desk")
    portal.post(STRANGER, "/join", name="Ana Lima", place="tqdt3")
    assert "Curator of Laboratory" in portal.page(ADMIN, "/desk")


def test_a_request_that_changed_after_the_admin_saw_it_is_not_approved(portal, asked):
    seen = answer("approve")
    portal.post(STRANGER, "/join", name="Ana Lima", place="tq")
    assert portal.post(ADMIN, seen).status_code == 404


def test_a_rebuild_does_not_take_a_former_role_for_an_answer(portal):
    portal.do(ADMIN, f"/sections/tqmb3/curators/{CURATOR.address}/remove")
    portal.post(CURATOR, "/join", name="Back again", place="tqmb3")
    portal.follower.indexer.rebuild()
    assert Application.objects.get().name == "Back again"


def test_asking_for_a_role_that_one_has_is_refused(portal):
    assert "has that role" in portal.complaint(CURATOR, "/join", name="Ana", place="tqmb3")


def test_an_institution_applies_and_the_governors_form_is_filled_in(portal):
    lemuria = {"name": "Lemuria", "contact_url": "https://lemuria.example/", "naan": "12345"}
    portal.post(STRANGER, "/join/institution", **lemuria, person="Ana Lima")
    assert "Membership for Lemuria" in portal.page(GOVERNOR, "/desk")
    form = portal.browser(GOVERNOR).get(f"/consortium/admit?new={STRANGER.address}").context["form"]
    shown = {field.name: field.value() or "" for field in form}
    portal.do(GOVERNOR, "/consortium/admit", **shown)
    assert "First adminAna Lima" in portal.page(cast.SECOND_GOVERNOR, "/desk")
    assert "Ana Lima" not in portal.page(None, "/authorities")
    portal.do(cast.SECOND_GOVERNOR, "/consortium/proposals/3/approve")
    assert Authority.objects.get(naan="12345").has_admin(STRANGER.address)
    assert not Application.objects.exists()


def test_a_governors_lost_key_is_replaced_from_their_request(portal):
    portal.post(STRANGER, "/join", name="Ana Lima", place="governors", lost_key="on")
    swap = {"old": cast.THIRD_GOVERNOR.address, "wallet": STRANGER.address}
    portal.do(GOVERNOR, "/consortium/governors/replace", **swap)
    portal.do(cast.SECOND_GOVERNOR, "/consortium/proposals/3/approve")
    assert Governor.seats(STRANGER.address) and not Governor.seats(swap["old"])
    assert "Ana Lima" in portal.page(GOVERNOR, "/consortium/manage")


def test_an_invitation_lets_one_person_in_with_no_more_from_the_admin(portal, client):
    portal.do(ADMIN, "/sections/tqmb3/invitations/new", ticket=TICKET.address)
    assert "You are invited to Library" in portal.page(None, INVITATION)
    proof = abi.to_hex(portal.chain.proof(TICKET, STRANGER))
    portal.do(STRANGER, INVITATION, name="Ana Lima", proof=proof)
    assert "Ana Lima" in portal.page(ADMIN, "/authorities/tq/manage")
    assert client.get(INVITATION).status_code == 410
    again = abi.to_hex(portal.chain.proof(TICKET, MUSEUM_ADMIN))
    assert "has been used" in portal.complaint(MUSEUM_ADMIN, INVITATION, name="Bo", proof=again)


@pytest.mark.parametrize("proof", ["", "nonsense", "0x" + "01" * 65])
def test_nothing_is_relayed_for_someone_without_the_link(portal, proof):
    portal.chain.invite(TICKET)
    portal.follow()
    assert "Ask for a new one" in portal.complaint(STRANGER, INVITATION, name="Ana", proof=proof)

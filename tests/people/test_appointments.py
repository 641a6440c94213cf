"""An admin can appoint any address, but cannot learn its name or take over its desk by that."""

import pytest

from apps.people import role_acceptance
from tests.support import cast
from tests.support.cast import ADMIN, CURATOR, GOVERNOR, MUSEUM_ADMIN, OUTSIDER, STRANGER

MUSEUM = "/authorities/rd/manage"


def answer(portal, wallet, word):
    (appointment,) = role_acceptance.unaccepted().filter(wallet=wallet.address)
    return portal.post(wallet, f"/appointments/{appointment.id}/{word}")


def section_on_desk(portal, wallet):
    section = portal.browser(wallet).get("/desk").context["section"]
    return section and section.shoulder


def test_appointing_a_governor_does_not_show_their_name(portal):
    portal.post(GOVERNOR, "/your-name", name="Ana Lima")
    portal.do(MUSEUM_ADMIN, "/authorities/rd/admins/add", address=GOVERNOR.address)
    assert "Ana Lima" not in portal.page(MUSEUM_ADMIN, MUSEUM)
    assert "Has not accepted yet" in portal.page(MUSEUM_ADMIN, MUSEUM)
    assert "Manage sections" not in portal.page(GOVERNOR, "/desk")
    answer(portal, GOVERNOR, "accept")
    assert "Ana Lima" in portal.page(MUSEUM_ADMIN, MUSEUM)
    assert "Manage sections" in portal.page(GOVERNOR, "/desk")


@pytest.mark.parametrize("label", ["", "A label"])
def test_a_name_that_is_given_later_does_not_reach_the_appointer(portal, label):
    portal.do(MUSEUM_ADMIN, "/sections/rdch3/curators/add", address=CURATOR.address, person=label)
    portal.post(CURATOR, "/your-name", name="Ana Lima")
    assert "Ana Lima" not in portal.page(MUSEUM_ADMIN, MUSEUM)
    assert "Ana Lima" in portal.page(ADMIN, "/authorities/tq/manage")


def test_the_appointer_cannot_choose_the_names_that_the_person_sees(portal):
    portal.do(MUSEUM_ADMIN, "/sections/rdch3/curators/add", address=CURATOR.address)
    portal.do(MUSEUM_ADMIN, "/sections/rdch3/curators/add", address=ADMIN.address, person="Thief")
    assert "Thief" not in portal.page(CURATOR, "/sections/tqmb3/log")


def test_a_role_reaches_the_desk_only_once_it_is_accepted(portal):
    portal.do(ADMIN, "/sections/tqmb3/curators/add", address=OUTSIDER.address)
    assert section_on_desk(portal, OUTSIDER) == "rdch3"
    assert "Roles offered to you" in portal.page(OUTSIDER, "/desk")
    assert answer(portal, OUTSIDER, "accept").url == "/desk/tqmb3"
    portal.follower.indexer.rebuild()
    assert section_on_desk(portal, OUTSIDER) == "tqmb3"
    assert "Roles offered to you" not in portal.page(OUTSIDER, "/desk")


def test_a_declined_role_stays_away_until_the_person_asks_for_it(portal):
    portal.do(ADMIN, "/sections/tqmb3/curators/add", address=STRANGER.address)
    answer(portal, STRANGER, "decline")
    portal.follower.indexer.rebuild()
    assert "Roles offered to you" not in portal.page(STRANGER, "/desk")
    assert section_on_desk(portal, STRANGER) is None
    assert "Declined the role" in portal.page(ADMIN, "/authorities/tq/manage")
    portal.post(STRANGER, "/join", name="Ana Lima", place="tqmb3")
    assert section_on_desk(portal, STRANGER) == "tqmb3"


def test_nobody_else_can_answer_for_the_person(portal):
    portal.do(ADMIN, "/sections/tqmb3/curators/add", address=STRANGER.address)
    number = role_acceptance.unaccepted().get().id
    assert portal.post(ADMIN, f"/appointments/{number}/accept").status_code == 404


def test_the_new_key_of_someone_who_asked_gets_every_role_at_once(portal):
    portal.do(ADMIN, "/sections/tqdt3/curators/add", wallet=CURATOR.address)
    portal.post(STRANGER, "/join", name="Ana Lima", place="tqmb3", lost_key="on")
    portal.do(ADMIN, "/authorities/tq/replace-key", old=CURATOR.address, wallet=STRANGER.address)
    assert len(role_acceptance.sections_of(STRANGER.address)) == 2


def test_taking_a_dummys_place_is_no_way_round_accepting(portal):
    portal.do(ADMIN, "/sections/tqmb3/curators/add", address=STRANGER.address)
    answer(portal, STRANGER, "accept")
    portal.do(ADMIN, "/authorities/tq/admins/add", address=cast.TICKET.address)
    portal.do(
        ADMIN, "/authorities/tq/replace-key", old=cast.TICKET.address, address=STRANGER.address
    )
    assert not role_acceptance.administered_by(STRANGER.address).exists()


def test_roles_from_before_the_portal_joined_need_no_answer_even_after_a_rebuild(portal):
    portal.follower.indexer.rebuild()
    assert not role_acceptance.unaccepted().exists()
    assert section_on_desk(portal, cast.NEIGHBOUR) == "tqdt3"

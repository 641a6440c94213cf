from apps.accounts.wallet_addresses import fingerprint
from apps.ledger import abi
from apps.ledger.parts import ActKind
from apps.people.models import Name
from apps.records import actions
from apps.records.models import Record
from apps.sections.models import Section
from tests.support import cast
from tests.support.cast import ADMIN, CURATOR, NEIGHBOUR, OUTSIDER, STRANGER, TEAMMATE

REPLACE = "/authorities/tq/replace-key"


def sections_of(wallet):
    return {section.shoulder for section in Section.objects.served_by(wallet.address)}


def test_one_signature_moves_every_role_of_a_lost_key(portal):
    record = portal.mint()
    portal.post(CURATOR, "/your-name", name="Ana Lima")
    portal.do(ADMIN, "/sections/tqdt3/curators/add", wallet=CURATOR.address)
    portal.do(ADMIN, "/authorities/tq/admins/add", wallet=CURATOR.address)
    portal.do(ADMIN, "/sections/tqdt3/curators/add", address=STRANGER.address)

    portal.do(ADMIN, REPLACE, old=CURATOR.address, address=STRANGER.address)
    assert (sections_of(CURATOR), sections_of(STRANGER)) == (set(), {"tqmb3", "tqdt3"})
    assert portal.edit(record, STRANGER, title="Not stranded").version == 2
    portal.accept_roles(STRANGER)
    people = portal.page(STRANGER, "/authorities/tq/manage")
    assert people.count(f"Ana Lima (key {fingerprint(STRANGER.address)}) You") == 3


def test_an_admin_can_replace_their_own_key(portal):
    portal.do(ADMIN, "/sections/tqmb3/curators/add", wallet=ADMIN.address)
    portal.do(ADMIN, REPLACE, old=ADMIN.address, address=STRANGER.address)
    assert (sections_of(ADMIN), sections_of(STRANGER)) == (set(), {"tqmb3", "tqdt3"})


def test_the_last_admin_cannot_leave(portal):
    assert "needs an admin" in portal.complaint(
        ADMIN, f"/authorities/tq/admins/{ADMIN.address}/remove"
    )


def test_removal_reaches_an_open_session_and_overtakes_what_the_key_signed_earlier(portal):
    session = portal.browser(CURATOR)
    assert session.get("/desk/tqmb3").status_code == 200
    stolen = portal.accept(CURATOR, actions.mint(portal.library, {"title": "By a thief"}))
    portal.do(ADMIN, f"/sections/tqmb3/curators/{CURATOR.address}/remove")
    stolen.refresh_from_db()
    assert (stolen.reason, Record.objects.count()) == ("not permitted", 0)
    assert session.get("/desk/tqmb3").status_code == 403


def test_a_name_shows_to_colleagues_alone_and_never_reaches_the_chain(portal):
    request = portal.do(
        ADMIN, "/sections/tqmb3/curators/add", address=STRANGER.address, person="Ana Lima"
    )
    record = portal.edit(portal.mint(), STRANGER, title="Tides")
    for path in (f"/{record.ark}?history", "/sections/tqmb3/log", "/authorities/tq"):
        for colleague in (TEAMMATE, NEIGHBOUR, ADMIN):
            assert "Ana Lima" in portal.page(colleague, path)
        for other in (None, OUTSIDER, cast.GOVERNOR, cast.RELAYER):
            seen = portal.page(other, path)
            assert "Ana" not in seen and fingerprint(STRANGER.address) in seen
    sent = portal.chain.node.rpc("eth_getTransactionByHash", request.parts.get().transaction)
    assert request.summary.encode() in abi.from_hex(sent["input"])
    assert b"Ana" not in abi.from_hex(sent["input"])


def test_an_admin_cannot_rename_a_key_for_another_institution(portal):
    portal.post(CURATOR, "/your-name", name="Ana Lima")
    portal.do(
        cast.MUSEUM_ADMIN, "/sections/rdch3/curators/add", address=CURATOR.address, person="X"
    )
    assert "Ana Lima" in portal.page(ADMIN, "/authorities/tq/manage")


def test_a_person_can_erase_their_name_even_after_leaving(portal):
    portal.post(CURATOR, "/your-name", name="Ana Lima")
    portal.chain.act(ADMIN, ActKind.CHANGE_CURATORS, cast.LIBRARY, removed=CURATOR.address)
    portal.follow()
    assert "Ana Lima" in portal.page(ADMIN, "/sections/tqmb3/log")
    portal.post(CURATOR, "/your-name", name="")
    assert "Ana Lima" not in portal.page(ADMIN, "/sections/tqmb3/log")


def signed_only(portal, wallet, path, /, **fields):
    return portal.sign_as_asked(portal.browser(wallet), portal.post(wallet, path, **fields), wallet)


def test_removal_also_overtakes_a_stolen_admin_keys_acts(portal):
    portal.do(ADMIN, "/authorities/tq/admins/add", wallet=TEAMMATE.address)
    signed_only(portal, TEAMMATE, "/authorities/tq/admins/add", address=STRANGER.address)
    portal.do(ADMIN, f"/authorities/tq/admins/{TEAMMATE.address}/remove")
    assert sections_of(STRANGER) == set()


def test_a_replacement_goes_through_whatever_happens_between_its_parts(portal):
    portal.do(ADMIN, "/sections/tqdt3/curators/add", wallet=CURATOR.address)
    signed_only(portal, ADMIN, REPLACE, old=CURATOR.address, address=STRANGER.address)
    portal.accept(CURATOR, actions.mint(Section.objects.get(id=cast.LABORATORY), {}))
    portal.chain.act(ADMIN, ActKind.CHANGE_CURATORS, cast.LABORATORY, added=STRANGER.address)
    portal.follow()
    assert (sections_of(CURATOR), sections_of(STRANGER)) == (set(), {"tqmb3", "tqdt3"})
    assert not Record.objects.exists()


def test_a_name_is_kept_only_with_a_signature_and_in_one_place(portal):
    naming = {"address": STRANGER.address, "person": "Ana Lima"}
    portal.post(ADMIN, "/sections/tqmb3/curators/add", **naming)
    assert not Name.objects.exists()
    request = portal.do(ADMIN, "/sections/tqmb3/curators/add", **naming)
    assert (Name.objects.get().text, request.typed, request.notes) == ("Ana Lima", {}, {})

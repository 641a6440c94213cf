"""No request can hold up someone else's."""

from dataclasses import replace

import pytest
from django.test import Client

from apps.ledger import abi, outbox, parts
from apps.ledger.models import Request
from apps.ledger.parts import Act, Action, ActKind, ActPart, Change, RecordsPart
from apps.records import actions
from tests.support import cast
from tests.support.cast import ADMIN, CURATOR, LIBRARY, MUSEUM_ADMIN, TEAMMATE

MADE_UP = "0x" + "ab" * 32


def submit(portal, signer, *signed_parts):
    signed = portal.chain.sign(signer, *signed_parts)
    body = {
        "message": vars(signed.message),
        "signature": abi.to_hex(signed.signature),
        "parts": [
            {"function": each.function, "arguments": abi.to_hex(parts.pack(each))}
            for each in signed_parts
        ],
    }
    return Client().post("/api/v1/requests", body, "application/json")


def announce_removal(portal, signer, section, *wallets):
    """Posts the request, then says that its own wallet has sent it."""
    acts = (Act(ActKind.CHANGE_CURATORS, section, removed=each.address) for each in wallets)
    request_id = submit(portal, signer, *map(ActPart, acts)).json()["id"]
    outbox.fail(Request.objects.get(id=request_id), "not permitted")
    portal.post(signer, f"/requests/{request_id}/accept", transaction=MADE_UP)
    assert Request.objects.get(id=request_id).state == "registering"


def state_of_a_mint(portal, wallet):
    request = portal.accept(wallet, actions.mint(portal.library, {}))
    portal.follow()
    request.refresh_from_db()
    return request.state


@pytest.mark.parametrize("signer", [TEAMMATE, MUSEUM_ADMIN], ids=["curator", "another's admin"])
def test_a_removal_that_its_signer_may_not_make_holds_nobody_back(portal, signer):
    announce_removal(portal, signer, LIBRARY, CURATOR, ADMIN)
    assert state_of_a_mint(portal, CURATOR) == "registered"
    portal.do(ADMIN, f"/sections/tqmb3/curators/{TEAMMATE.address}/remove")


def test_a_removal_holds_a_key_back_only_in_that_institution(portal):
    portal.do(MUSEUM_ADMIN, "/sections/rdch3/curators/add", address=CURATOR.address)
    announce_removal(portal, MUSEUM_ADMIN, cast.ARCHIVE, CURATOR)
    assert state_of_a_mint(portal, CURATOR) == "registered"
    announce_removal(portal, ADMIN, LIBRARY, CURATOR)
    assert state_of_a_mint(portal, CURATOR) == "registering"
    assert state_of_a_mint(portal, TEAMMATE) == "registered"


def test_a_removal_from_a_role_that_the_key_lacks_holds_nobody_back(portal):
    announce_removal(portal, ADMIN, cast.LABORATORY, CURATOR)
    assert state_of_a_mint(portal, CURATOR) == "registered"


def test_held_requests_do_not_fill_the_queue(portal, monkeypatch):
    monkeypatch.setattr("apps.ledger.relayer.MAX_IN_FLIGHT", 1)
    announce_removal(portal, ADMIN, LIBRARY, CURATOR)
    assert {state_of_a_mint(portal, CURATOR) for _ in range(3)} == {"registering"}
    assert state_of_a_mint(portal, TEAMMATE) == "registered"


def test_a_removal_of_a_section_beyond_any_number_does_no_harm(portal):
    announce_removal(portal, ADMIN, 2**200, CURATOR)
    assert state_of_a_mint(portal, CURATOR) == "registered"


SMALL = RecordsPart(LIBRARY, (Change(Action.MINT, body=b"{}"),))
OVERSIZED = RecordsPart(LIBRARY, (Change(Action.MINT, body=b"x" * 2_000_000),))


def test_the_largest_part_is_taken_and_a_larger_one_is_refused(portal):
    changes = [Change(Action.MINT, body=b"x" * 515)] * 63
    changes.append(Change(Action.MINT, body=b"x" * (parts.MAX_DATA - 63 * 515)))
    assert submit(portal, CURATOR, replace(SMALL, changes=tuple(changes))).status_code == 202
    assert "64 changes" in submit(portal, CURATOR, SMALL, OVERSIZED).json()["detail"]
    portal.follow()
    assert portal.chain.read("minted", LIBRARY) == 64


def test_an_oversized_part_that_was_accepted_before_fails_and_holds_up_nobody(portal):
    signed = portal.chain.sign(CURATOR, SMALL, OVERSIZED)
    request = outbox.submit(signed.message, signed.signature, signed.parts)
    portal.follow()
    assert state_of_a_mint(portal, TEAMMATE) == "registered"
    request.refresh_from_db()
    assert (request.state, request.reason) == ("failed", "too large")

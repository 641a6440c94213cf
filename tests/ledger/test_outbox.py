import time
from dataclasses import replace

import pytest

from apps.ledger import outbox, refusals
from apps.ledger.models import Request
from apps.records import actions
from apps.records.models import Record
from tests.support.cast import CURATOR, STRANGER


@pytest.fixture
def prepared(portal):
    plan = actions.plan(CURATOR.address, actions.mint(portal.library, {"title": "Tides"}))
    return outbox.prepare(plan, outbox.new_nonce())


def test_an_unsigned_request_is_never_sent(portal, prepared):
    portal.follow()
    assert not Record.objects.exists()


def test_another_wallets_signature_is_refused(portal, prepared):
    with pytest.raises(refusals.BadSignature):
        outbox.accept(prepared, prepared.message.sign(portal.chain.domain, STRANGER))


@pytest.mark.parametrize("signature", [b"", bytes(65), b"\xff" * 65, b"\x01" * 64 + b"\x05"])
def test_a_malformed_signature_is_refused(prepared, signature):
    with pytest.raises(refusals.BadSignature):
        outbox.accept(prepared, signature)


def test_a_hardware_wallets_signature_is_put_in_the_contracts_form(portal, prepared):
    signature = prepared.message.sign(portal.chain.domain, CURATOR)
    outbox.accept(prepared, signature[:64] + bytes([signature[64] - 27]))
    portal.follow()
    assert Record.objects.get().title == "Tides"


def test_an_expired_message_is_refused(portal, prepared):
    prepared.deadline = int(time.time()) - 1
    with pytest.raises(refusals.Expired):
        outbox.accept(prepared, prepared.message.sign(portal.chain.domain, CURATOR))


def test_the_same_change_with_the_same_nonce_is_the_same_request(portal):
    mint, nonce = actions.mint(portal.library, {"title": "Tides"}), outbox.new_nonce()
    first = portal.accept(CURATOR, mint, nonce=nonce)
    assert portal.accept(CURATOR, mint, nonce=nonce) == first
    portal.follow()
    assert portal.accept(CURATOR, mint, nonce=nonce) == first
    assert Record.objects.count() == Request.objects.count() == 1


def test_preparing_again_renews_an_old_message_and_leaves_a_young_one(portal):
    plan = actions.plan(CURATOR.address, actions.reserve(portal.library, {}))
    nonce, young = outbox.new_nonce(), int(time.time()) + 6 * 86400
    outbox.prepare(plan, nonce)
    Request.objects.update(deadline=young)
    assert outbox.prepare(plan, nonce).deadline == young
    Request.objects.update(deadline=1)
    assert outbox.prepare(plan, nonce).deadline > young


def test_another_change_with_that_nonce_is_refused(portal):
    first = portal.accept(CURATOR, actions.mint(portal.library, {"title": "Tides"}))
    with pytest.raises(refusals.NonceUsed):
        portal.accept(CURATOR, actions.mint(portal.library, {}), nonce=first.nonce)


def test_a_long_summary_is_cut_between_characters(portal):
    plan = actions.plan(CURATOR.address, actions.reserve(portal.library, {}))
    summary = replace(plan, summary="é" * 300).message(outbox.new_nonce()).summary
    assert summary == "é" * 98 + "…"


def test_only_unsigned_requests_are_forgotten(portal, prepared):
    signed = portal.accept(CURATOR, actions.reserve(portal.library, {}))
    Request.objects.update(deadline=1)
    outbox.forget_abandoned()
    assert list(Request.objects.all()) == [signed]

import pytest

from apps.ledger import abi, parts
from apps.ledger.models import Request
from apps.ledger.signatures import Message
from apps.records.models import Record
from darkportal.client import check_prepared
from darkportal.failure import Failure
from tests.support.cast import CURATOR, LIBRARY, OUTSIDER, STRANGER

MINT = {"action": "mint", "section": "tqmb3", "document": {"title": "Tides"}}

pytestmark = pytest.mark.usefixtures("portal")


def post(client, path, body):
    return client.post(f"/api/v1/requests{path}", body, content_type="application/json")


def prepare(client, *changes, wallet=CURATOR):
    return post(client, "/prepare", {"signer": wallet.address, "changes": changes})


def signed(prepared, wallet=CURATOR):
    typed_data = prepared.json()["typed_data"]
    signature = wallet.sign_typed_data(full_message=typed_data).signature.to_0x_hex()
    return {
        "message": typed_data["message"],
        "signature": signature,
        "parts": prepared.json()["parts"],
    }


def test_a_batch_is_prepared_signed_and_registered_once(portal, client):
    request = signed(prepare(client, MINT, MINT | {"action": "reserve"}))
    assert not Request.objects.exists()
    first, again = (post(client, "", request) for _ in range(2))
    assert (first.status_code, first.json()) == (202, again.json())
    portal.follow()
    progress = client.get(f"/api/v1/requests/{first.json()['id']}").json()
    assert progress["state"] == "registered"
    assert sorted(progress["arks"]) == sorted(record.ark for record in Record.objects.all())
    assert len(progress["arks"]) == 2


def test_a_failed_request_can_be_signed_afresh(portal, client):
    def submit():
        intent = {"signer": CURATOR.address, "changes": [MINT], "nonce": "0x" + "ab" * 32}
        return post(client, "", signed(post(client, "/prepare", intent))).json()["id"]

    first = submit()
    Request.objects.update(deadline=1)
    portal.follow()
    assert Request.objects.get().reason == "expired"
    assert submit() == first
    portal.follow()
    assert Request.objects.get().noids() == [Record.objects.get().noid]


def test_a_batch_may_change_a_record_only_once(portal, client):
    edit = {"action": "edit", "ark": portal.mint().ark, "document": {"title": "Tides"}}
    response = prepare(client, edit, edit)
    assert (response.status_code, response.json()["code"]) == (409, "repeated record")


@pytest.mark.parametrize(
    ("change", "wallet", "status", "words"),
    [
        (MINT, OUTSIDER, 403, "not allowed"),
        (MINT, STRANGER, 403, "not allowed"),
        (MINT | {"section": "zzzz3"}, CURATOR, 404, "No section has the shoulder “zzzz3”"),
        (MINT | {"document": {"issued": "soon"}}, CURATOR, 422, "issued: Enter a real date"),
        (MINT | {"key": "0x00"}, CURATOR, 422, "key"),
        ({"action": "restore", "ark": "ark:/99999/x\x00"}, CURATOR, 404, "No record has this ARK"),
    ],
)
def test_a_refusal_is_a_problem_document(client, change, wallet, status, words):
    response = prepare(client, change, wallet=wallet)
    assert (response.status_code, response["Content-Type"]) == (status, "application/problem+json")
    assert words in response.json()["detail"]


def test_parts_that_were_not_signed_are_refused(client):
    other = prepare(client, MINT | {"document": {}}).json()["parts"]
    request = signed(prepare(client, MINT))
    assert post(client, "", request | {"parts": other}).json()["code"] == "bad signature"
    garbled = [{"function": "write_records", "arguments": "0x00"}]
    assert post(client, "", request | {"parts": garbled}).status_code == 400


@pytest.mark.parametrize(("wallet", "status"), [(STRANGER, 403), (OUTSIDER, 202)])
def test_skipping_the_portals_checks_gains_nothing(portal, client, wallet, status):
    part = parts.RecordsPart(LIBRARY, (parts.Change(parts.Action.MINT, body=b"{}"),))
    own = portal.chain.sign(wallet, part)
    request = {
        "message": vars(own.message),
        "signature": abi.to_hex(own.signature),
        "parts": [{"function": part.function, "arguments": abi.to_hex(parts.pack(part))}],
    }
    assert post(client, "", request).status_code == status
    portal.follow()
    assert not Record.objects.exists()


def test_the_commands_refuse_to_sign_what_they_did_not_ask_for(portal, client):
    withdrawal = {"action": "withdraw", "ark": portal.mint().ark, "reason": "Forged."}
    request = signed(prepare(client, withdrawal))
    check_prepared(withdrawal, Message(**request["message"]), request["parts"])
    for asked in (MINT, withdrawal | {"ark": "ark:/99999/other"}):
        with pytest.raises(Failure):
            check_prepared(asked, Message(**request["message"]), request["parts"])

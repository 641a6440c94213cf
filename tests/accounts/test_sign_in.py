import re
from datetime import timedelta

import pytest
from django.test import Client
from django.utils import timezone
from eth_account.messages import encode_defunct

from apps.accounts.models import Challenge
from tests.support.cast import CURATOR, STRANGER
from tests.support.portal import HTML, HTMX

pytestmark = pytest.mark.usefixtures("portal")


def challenge(client, wallet=CURATOR):
    return client.post("/sign-in/challenge", {"address": wallet.address.lower()}).json()["message"]


def answer(client, message, wallet=CURATOR):
    signature = wallet.sign_message(encode_defunct(text=message)).signature.to_0x_hex()
    return client.post("/sign-in/verify", {"message": message, "signature": signature})


def is_signed_in(client):
    return client.get("/desk", headers=HTML).status_code == 200


def test_a_signed_challenge_opens_a_new_session(client):
    message, anonymous_session = challenge(client), client.session.session_key
    assert answer(client, message).json() == {"address": CURATOR.address}
    assert is_signed_in(client)
    assert client.session.session_key != anonymous_session
    client.post("/sign-out")
    assert not is_signed_in(client)


@pytest.mark.parametrize(
    ("pattern", "forgery", "complaint"),
    [
        ("^testserver", "evil.example", "another site"),
        ("^testserver", "https://testserver", "another site"),
        ("URI: .*", "URI: http://testserver.evil.example/", "another site"),
        ("Chain ID: .*", "Chain ID: 1", "another site"),
        ("Nonce: .*", "Nonce: abcdefgh12345678", "used already"),
        ("Issued At: .*", "Issued At: 2020-01-01T00:00:00Z", "took too long"),
        ("Issued At: .*", "Issued At: 2999-01-01T00:00:00Z", "took too long"),
        ("Issued At: .*", "Issued At: 2020-13-45T00:00:00Z", "could not be read"),
        ("Expiration Time: .*", "Expiration Time: 2020-01-01T00:00:00Z", "not valid"),
        ("Version: 1", "Version: one", "could not be read"),
    ],
)
def test_a_message_that_was_changed_before_signing_is_refused(client, pattern, forgery, complaint):
    response = answer(client, re.sub(pattern, forgery, challenge(client)))
    assert complaint in response.json()["error"]
    assert not is_signed_in(client)


def test_another_wallets_signature_is_refused(client):
    assert answer(client, challenge(client), STRANGER).status_code == 400


@pytest.mark.parametrize("signature", ["", "0x", "nonsense", "0x" + "00" * 65])
def test_a_malformed_signature_is_refused(client, signature):
    fields = {"message": challenge(client), "signature": signature}
    assert client.post("/sign-in/verify", fields).status_code == 400


def test_a_nonce_is_spent_by_its_first_use(client):
    message = challenge(client)
    answer(client, message, STRANGER)
    assert "used already" in answer(client, message).json()["error"]


def test_a_nonce_works_only_in_the_browser_that_asked_for_it(client):
    message, thief = challenge(client), Client()
    assert answer(thief, message).status_code == 400
    challenge(thief)
    assert answer(thief, message).status_code == 400
    assert answer(client, message).status_code == 200


def test_a_nonce_grows_old(client):
    message = challenge(client)
    Challenge.objects.update(issued=timezone.now() - timedelta(minutes=11))
    assert answer(client, message).status_code == 400


def test_another_site_cannot_post_a_sign_in():
    client = Client(enforce_csrf_checks=True)
    assert client.post("/sign-in/challenge", {"address": CURATOR.address}).status_code == 403


def test_a_person_is_sent_to_sign_in_and_a_script_is_told(client):
    assert client.get("/desk/tqmb3", headers=HTML).url == "/sign-in?next=/desk/tqmb3"
    assert client.get("/desk", headers=HTMX).status_code == 401


@pytest.mark.parametrize("elsewhere", ["https://evil.example/", "//evil.example", "javascript:1"])
def test_signing_in_never_leads_to_another_site(client, elsewhere):
    assert client.get("/sign-in", {"next": elsewhere}).context["destination"] == "/desk"


def test_only_the_demo_offers_demo_wallets(client):
    assert "Try the demo" not in client.get("/sign-in").text
    assert client.get("/sign-in/demo/curator").status_code == 404

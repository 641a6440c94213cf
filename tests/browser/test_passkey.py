import json
from types import SimpleNamespace

import pytest
from eth_account import Account
from playwright.sync_api import expect

from tests.support.chromium import violations
from tests.support.visitor import PASSPHRASE

ADD, REMOVE = "Unlock with a fingerprint or PIN", "Stop using a fingerprint or PIN"


class Authenticator:
    """Chromium's virtual one."""

    def __init__(self, visitor, has_prf):
        self.devtools = visitor.context.new_cdp_session(visitor.page)
        self.devtools.send("WebAuthn.enable")
        abilities = ("hasResidentKey", "hasUserVerification", "isUserVerified")
        options = {"protocol": "ctap2", "transport": "internal", "hasPrf": has_prf}
        options |= dict.fromkeys(abilities, True)
        self.id = self.devtools.send("WebAuthn.addVirtualAuthenticator", {"options": options})

    def knows_the_finger(self, knows):
        self.devtools.send("WebAuthn.setUserVerified", self.id | {"isUserVerified": knows})


@pytest.fixture
def named(visit, demo):
    """WebAuthn does not work at an IP address."""
    return visit(SimpleNamespace(url=demo.url.replace("127.0.0.1", "localhost")))


def give_passphrase(visitor):
    visitor.fill(Passphrase=PASSPHRASE)
    visitor.press("Unlock")


def sign_in_again(visitor):
    visitor.press("Sign out")
    visitor.press("Sign in")
    visitor.page.get_by_role("button", name="Sign in with key").click()


def test_a_fingerprint_unlocks_the_key_and_the_passphrase_is_the_fallback(named, demo, tmp_path):
    authenticator = Authenticator(named, has_prf=True)
    backup, address = named.create_key(tmp_path)
    demo.appoint_curator(address)
    named.accept_role()
    named.press(ADD)
    give_passphrase(named)
    named.sees("now unlocks this key")
    assert violations(named.page) == []

    sign_in_again(named)
    named.start_record(Title="Signed with a finger")
    demo.let_sessions_idle()
    assert demo.get(f"{named.submit()}?json").json()["owner"].lower() == address
    keystore = {name.lower(): value for name, value in json.loads(backup.read_text()).items()}
    stored = json.dumps(named.context.storage_state())
    assert "dark.passkey" in stored and Account.decrypt(keystore, PASSPHRASE).hex() not in stored

    authenticator.knows_the_finger(False)
    sign_in_again(named)
    give_passphrase(named)
    named.press(REMOVE)
    named.sees("Only your passphrase")
    authenticator.knows_the_finger(True)
    sign_in_again(named)
    expect(named.field("Passphrase")).to_be_visible()


def test_a_device_without_prf_says_so_and_keeps_nothing(named):
    Authenticator(named, has_prf=False)
    named.sign_in_as("Curator")
    named.press(ADD)
    named.sees("This device could not do that")
    assert "dark.passkey" not in json.dumps(named.context.storage_state())

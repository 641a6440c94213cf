"""Nobody can make the portal write to a stranger twice, or in their own words."""

import pytest
from django.core.exceptions import ImproperlyConfigured

from apps.notices import letters, subscriptions
from apps.notices.models import Confirmation, Mail, Subscription
from darkportal import environment
from tests.support import cast
from tests.support.cast import ADMIN, CURATOR, STRANGER
from tests.support.mail_server import path_in


def give(portal, wallet, address):
    return portal.post(wallet, "/your-mail", address=address, frequency="at_once")


def test_a_mailbox_gets_one_message_however_it_is_spelled_and_whoever_asks(portal, server):
    spellings = ["ana@example.org", "ANA@Example.org", "a.na@example.org", "ana+2@example.org"]
    for number, address in enumerate(spellings):
        wallet = cast.wallet(f"nuisance {number}")
        give(portal, wallet, address)
        server.messages = server.deliver()
        portal.post(wallet, "/your-mail/erase")
        portal.post(wallet, "/join", name="Buy pills", contact=f"pills {address}", place="tqmb3")
    (message,) = server.deliver()
    assert "pills" not in message.as_string()


def test_a_stranger_can_refuse_all_mail_for_good(portal, server, client, monkeypatch):
    give(portal, STRANGER, "ana@example.org")
    (message,) = server.deliver()
    client.post(path_in(message, "/mail/stop/"))
    monkeypatch.setattr(subscriptions, "LINK_LIFETIME", subscriptions.LINK_LIFETIME * 0)
    subscriptions.forget_old()
    assert "ana" not in str(list(Confirmation.objects.values("mailbox", "address")))
    give(portal, STRANGER, "ana@example.org")
    assert server.deliver() == []


def test_opening_a_link_confirms_nothing_and_it_confirms_no_other_address(portal, server, client):
    give(portal, STRANGER, "me@example.org")
    link = path_in(server.deliver()[0], "/mail/confirm/")
    assert "me@example.org" in client.get(link).text
    for address in ("victim@example.org", "m.e@example.org"):
        give(portal, STRANGER, address)
        assert portal.browser(STRANGER).post(link).status_code == 404
    assert not Subscription.objects.get().is_confirmed


def test_a_strangers_request_does_not_lock_the_mailboxs_owner_out(portal, server):
    give(portal, STRANGER, "ana@example.org")
    link = path_in(server.deliver()[0], "/mail/confirm/")
    give(portal, CURATOR, "ana@example.org")
    portal.browser(CURATOR).post(link)
    assert Subscription.objects.get(is_confirmed=True).wallet == CURATOR.address


def test_one_key_and_all_keys_without_a_role_have_their_limits(portal, server, monkeypatch):
    monkeypatch.setattr(subscriptions, "WITHOUT_A_ROLE_AN_HOUR", 6)
    answers = [give(portal, STRANGER, f"n{number}@example.org") for number in range(6)]
    assert "five addresses today" in answers[-1].text
    others = [give(portal, cast.wallet(name), f"{name}@example.org") for name in "ab"]
    assert ["Too many people" in each.text for each in others] == [False, True]
    assert "Too many people" not in give(portal, CURATOR, "bo@example.org").text


def test_asking_again_and_again_sends_an_admin_few_messages(portal, server, subscribe, monkeypatch):
    subscribe(ADMIN)
    monkeypatch.setattr(letters, "MESSAGES_AN_HOUR", 4)
    counts = []
    for name in "aaabcd":
        portal.post(cast.wallet(name), "/join", name="Ana", contact="555 0100", place="tqmb3")
        counts.append(len(server.deliver()))
        portal.post(cast.wallet(name), "/join/cancel")
        server.deliver()
    assert counts == [1, 0, 0, 1, 1, 0]


@pytest.mark.parametrize(
    "address",
    [
        "a@x.example, b@x.example",
        "a@x.example\r\nBcc: b@x.example",
        '"buy pills"@x.example',
        "a%b@x.example",
        "a@[127.0.0.1]",
        "a@b",
    ],
)
def test_only_one_plain_address_is_taken(portal, server, address):
    assert "Enter an e-mail address" in give(portal, STRANGER, address).text


def test_the_one_setting_gives_the_server_and_insists_on_tls(monkeypatch):
    def read(url):
        monkeypatch.setenv("SMTP", url)
        return environment.smtp("SMTP", "dark@portal.example")

    assert read("smtp://ana%40x.example:p%2Fw@mail.example?from=a+b@x.example") == {
        "sender": "a+b@x.example",
        "host": "mail.example",
        "port": 587,
        "username": "ana@x.example",
        "password": "p/w",
        "use_ssl": False,
        "use_tls": True,
    }
    assert (read("smtps://mail.example")["port"], read("")) == (465, {})
    assert not read("smtp://mail.example?tls=off")["use_tls"]
    for url in ("mail.example", "smtp://u:secret@h:port", "smtp://h?form=a@b.c", "smtp://h?from=a"):
        with pytest.raises(ImproperlyConfigured, match=r"^SMTP must look like"):
            read(url)


def test_a_password_is_never_sent_to_a_server_without_tls(portal, server, settings):
    settings.SMTP |= {"username": "ana", "password": "secret", "use_tls": True}
    give(portal, STRANGER, "ana@example.org")
    assert server.deliver() == []
    assert "STARTTLS" in Mail.objects.get().problem

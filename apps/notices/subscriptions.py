"""Adds, confirms and removes a person's e-mail address.

Anyone can make a key and type a stranger's address. So an unconfirmed mailbox gets one message in
30 days, whoever asks, in which no word is theirs. Its owner can refuse all others for good.
"""

import re
from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.urls import reverse
from django.utils import timezone, translation
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _

from apps.accounts.wallet_addresses import fingerprint
from apps.ledger import locks
from apps.ledger.refusals import Refusal
from apps.notices import delivery
from apps.notices.models import Confirmation, Mail, Subscription
from apps.people import names

LINK_LIFETIME = timedelta(days=30)
PER_KEY_A_DAY = 5
# For all the keys that have no role, together, since a new key costs nothing.
WITHOUT_A_ROLE_AN_HOUR = 30
# Stricter than the standard, which allows quotes, comments and routes through other hosts.
ADDRESS = re.compile(
    r"\w[\w'+-]*(?:\.[\w'+-]+)*@(?:[a-z0-9][a-z0-9-]{0,62}\.)+[a-z][a-z0-9-]{1,62}",
    re.ASCII | re.IGNORECASE,
)


@transaction.atomic
def subscribe(wallet: str, address: str, frequency: str, zone: str = "UTC") -> bool:
    """Stores a person's address and choices, with the language that they are reading in.

    A new address gets nothing but a link to confirm it. Returns True if that link was sent now.
    """
    locks.take_turn("subscriptions")
    current = Subscription.objects.filter(wallet=wallet).first()
    if not current or current.address.lower() != address.lower():
        unsubscribe(wallet)
        current = Subscription(wallet=wallet, address=address)
    current.frequency = frequency
    current.zone = zone
    current.language = translation.get_language() or settings.LANGUAGE_CODE
    current.save()
    return not current.is_confirmed and _ask_to_confirm(current)


def pending_for(token: str, viewer: str) -> Subscription | None:
    """Returns the subscription that a link confirms, or None if it is used up or too old.

    That is the one which asked for the link. But if the viewer is signed in and has since typed the
    same address, it is theirs, so that a stranger's request cannot lock a mailbox's owner out.
    """
    fresh = Confirmation.objects.filter(sent__gt=timezone.now() - LINK_LIFETIME, is_unwanted=False)
    if not (link := fresh.filter(token=token).first()):
        return None
    for wallet in (viewer, link.wallet):
        pending = Subscription.objects.filter(wallet=wallet, is_confirmed=False).first()
        if pending and _digest(pending.address) == link.address:
            return pending
    return None


@transaction.atomic
def confirm(token: str, viewer: str) -> bool:
    """Confirms the address that a link was sent to, and tells whether the link was good."""
    locks.take_turn("subscriptions")
    if pending := pending_for(token, viewer):
        pending.is_confirmed = True
        pending.save()
        Confirmation.objects.filter(token=token).delete()
    return bool(pending)


@transaction.atomic
def stop(token: str) -> None:
    """Ends the subscription that has this token, or bars the mailbox that this link was sent to."""
    if subscription := Subscription.objects.filter(token=token).first():
        unsubscribe(subscription.wallet)
    if link := Confirmation.objects.filter(token=token).first():
        if pending := pending_for(token, ""):
            unsubscribe(pending.wallet)
        link.is_unwanted = True
        link.save()


def unsubscribe(wallet: str) -> None:
    """Erases a person's address, and the messages to it, sent or not."""
    Subscription.objects.filter(wallet=wallet).delete()
    Mail.objects.filter(wallet=wallet).delete()


def stop_url(token: str) -> str:
    return settings.PORTAL_URL + reverse("mail-stop", args=[token])


def forget_old() -> None:
    """Deletes the links that have expired, and the addresses that were never confirmed."""
    expired = timezone.now() - LINK_LIFETIME
    Confirmation.objects.filter(sent__lt=expired, is_unwanted=False).delete()
    Subscription.objects.filter(is_confirmed=False, created__lt=expired).delete()


def _ask_to_confirm(subscription: Subscription) -> bool:
    """Mails a link to a subscription's address, unless its mailbox has had one, or refuses them."""
    mailbox = _mailbox(subscription.address)
    if Confirmation.objects.filter(mailbox=mailbox).exists():
        return False
    has_role = bool(names.circles_of(subscription.wallet))
    _check_allowance(subscription.wallet, has_role)
    link = Confirmation.objects.create(
        mailbox=mailbox,
        address=_digest(subscription.address),
        wallet=subscription.wallet,
        has_role=has_role,
    )
    paragraphs = [
        _("The holder of key %(key)s at %(portal)s has asked for its notices to come to you.")
        % {"key": fingerprint(subscription.wallet), "portal": settings.PORTAL_URL},
        _("If that is you, confirm it here within 30 days:"),
        settings.PORTAL_URL + reverse("mail-confirm", args=[link.token]),
        _("If not, do nothing, and no notice will be sent. To refuse all mail from this portal:"),
        stop_url(link.token),
    ]
    subject = _("Confirm your e-mail address")
    body = "\n\n".join(paragraphs) + "\n"
    delivery.enqueue(subscription.wallet, subscription.address, subject, body, stop_url(link.token))
    delivery.wake()
    return True


def _check_allowance(wallet: str, has_role: bool) -> None:
    now = timezone.now()
    own = Confirmation.objects.filter(wallet=wallet, sent__gt=now - timedelta(days=1))
    if own.count() >= PER_KEY_A_DAY:
        raise Refusal(_("You have tried five addresses today. Try again tomorrow."), "address")
    others = Confirmation.objects.filter(has_role=False, sent__gt=now - timedelta(hours=1))
    if not has_role and others.count() >= WITHOUT_A_ROLE_AN_HOUR:
        raise Refusal(_("Too many people have asked just now. Try again in an hour."), "address")


def _mailbox(address: str) -> str:
    """Returns one hash for all the usual spellings of a mailbox, such as a.na+x@ and ana@."""
    name, _at, host = address.lower().partition("@")
    plain = name.partition("+")[0].replace(".", "")
    return _digest(f"{plain}@{'gmail.com' if host == 'googlemail.com' else host}")


def _digest(address: str) -> str:
    return salted_hmac("mailbox", address.lower(), algorithm="sha256").hexdigest()

"""Implements Sign-In with Ethereum (EIP-4361).

The siwe library checks the signature. This module checks the site, the chain, the message's age and
its nonce.
"""

import secrets
import warnings
from datetime import datetime, timedelta
from urllib.parse import urlsplit

from django.conf import settings
from django.contrib.auth import login
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts import key_lock
from apps.accounts.models import Account, Challenge
from apps.ledger.models import Registry

with warnings.catch_warnings(action="ignore"):  # its grammar redefines four standard rules
    from siwe import ISO8601Datetime, SiweMessage

MAX_AGE = timedelta(minutes=10)
CLOCK_SKEW = timedelta(minutes=1)
MAX_MESSAGE_LENGTH = 2000
# Never translated: the standard's grammar has no accented letters.
STATEMENT = "Sign in to dARK Portal. This changes no record and costs nothing."


class SignInRefused(Exception):
    """Raised when a sign-in fails, with a message for the user."""


def start(request: HttpRequest, address: str) -> str:
    """Starts a sign-in: stores a nonce for the session, and returns the message to be signed."""
    if not request.session.session_key or not request.session.exists(request.session.session_key):
        request.session.create()
    challenge = Challenge.objects.create(
        nonce=secrets.token_hex(16), session_key=request.session.session_key or ""
    )
    message = SiweMessage(
        domain=urlsplit(_origin(request)).netloc,
        address=address,
        statement=STATEMENT,
        uri=f"{_origin(request)}/",
        version="1",
        chain_id=Registry.objects.get().chain_id,
        nonce=challenge.nonce,
        issued_at=ISO8601Datetime.from_datetime(challenge.issued),
        expiration_time=ISO8601Datetime.from_datetime(challenge.issued + MAX_AGE),
    )
    return str(message.prepare_message())


def finish(request: HttpRequest, text: str, signature: str) -> Account:
    """Checks a signed sign-in message, logs its wallet in, and returns the wallet's account.

    The account is created if it is new. Raises SignInRefused if any check fails.
    """
    message = _parse(text)
    _check_audience(message, _origin(request))
    _spend_nonce(message, request.session.session_key)
    try:
        message.verify(signature)
    except Exception as error:  # siwe lets malformed signatures escape as several other kinds
        raise SignInRefused(_("The signature is not valid. Please try again.")) from error
    account, _created = Account.objects.get_or_create(address=message.address)
    login(request, account)
    key_lock.renew(request.session)
    return account


def forget_stale_challenges() -> None:
    Challenge.objects.filter(issued__lt=timezone.now() - MAX_AGE).delete()


def _origin(request: HttpRequest) -> str:
    """Returns the portal's own URL, which a sign-in message must name.

    A real portal has one address. The demo uses the request's, since it is opened as localhost or
    127.0.0.1.
    """
    if settings.DEMO:
        return f"{request.scheme}://{request.get_host()}"
    return str(settings.PORTAL_URL)


def _parse(text: str) -> SiweMessage:
    """Parses a sign-in message, or raises SignInRefused if it is too long or malformed."""
    try:
        if len(text) > MAX_MESSAGE_LENGTH:
            raise ValueError("too long")
        return SiweMessage.from_message(text)
    except ValueError as error:
        raise SignInRefused(_("The sign-in message could not be read.")) from error


def _check_audience(message: SiweMessage, origin: str) -> None:
    """Refuses a sign-in message that was made for another site or another chain."""
    portal = urlsplit(origin)
    uri = urlsplit(message.uri)
    if (
        message.domain != portal.netloc
        or message.scheme not in (None, portal.scheme)
        or uri[:2] != portal[:2]
        or message.chain_id != Registry.objects.get().chain_id
    ):
        raise SignInRefused(_("The sign-in message was made for another site."))


def _spend_nonce(message: SiweMessage, session_key: str | None) -> None:
    """Uses up a sign-in message's nonce, so that the message works only once.

    Refuses the sign-in if the nonce is used or not this session's, or the message is out of date.
    """
    now = timezone.now()
    spent, _rows = Challenge.objects.filter(
        nonce=message.nonce, session_key=session_key, issued__gte=now - MAX_AGE
    ).delete()
    age = now - datetime.fromisoformat(message.issued_at.upper())
    if not spent or not -CLOCK_SKEW <= age <= MAX_AGE:
        raise SignInRefused(_("That sign-in took too long, or was used already. Please try again."))

"""Issues the API tokens of service accounts, and finds the service that a token belongs to.

A token is 256 random bits, so storing a plain hash of it is safe enough.
"""

import secrets
from datetime import timedelta
from hashlib import sha256

from django.db.models import Q
from django.utils import timezone

from apps.service_accounts import sponsorship
from apps.service_accounts.models import Service, Token

PREFIX = "dark_"
USE_NOTED_EVERY = timedelta(minutes=1)


def issue(service: Service, maker: str = "") -> str:
    """Creates an API token for a service and returns its text, which is kept nowhere."""
    text = PREFIX + secrets.token_hex(32)
    Token.objects.create(
        service=service,
        digest=digest_of(text),
        ending=text[-4:],
        maker=maker,
        **sponsorship.by(maker),
    )
    return text


def digest_of(text: str) -> str:
    """Returns the SHA-256 hash, in hex, under which a token's text is stored."""
    return sha256(text.strip().encode(errors="replace")).hexdigest()


def service_of(digest: str) -> Service | None:
    """Returns the service whose token has this hash, or None if it is unknown, revoked or stopped.

    It also records when the token was last used.
    """
    now = timezone.now()
    token = Token.objects.filter(Token.is_working(), digest=digest)
    token.filter(Q(last_used=None) | Q(last_used__lt=now - USE_NOTED_EVERY)).update(last_used=now)
    found = token.select_related("service__section__authority").first()
    return found.service if found else None

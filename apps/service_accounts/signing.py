"""Makes a service's wallet, and signs with it."""

import json
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

from django.conf import settings
from django.db import transaction
from django.db.models import F
from django.utils.translation import gettext as _
from eth_account import Account
from eth_account.signers.local import LocalAccount
from eth_hash.auto import keccak

from apps.ledger import abi, locks, outbox
from apps.ledger.models import Registry, Request
from apps.ledger.refusals import NonceUsed, Refusal
from apps.limits.clients import WRITING
from apps.sections.models import Section
from apps.service_accounts.models import Service


class KeyLost(Refusal):
    reason = "key lost"

    def __str__(self) -> str:
        usual = _("The portal can no longer open this service's key. Create another service.")
        return str(self.args[0] or usual)


def create(section: Section, name: str) -> Service:
    wallet = Account.create()
    # The secret is 256 random bits, so stretching it would add nothing.
    keystore = Account.encrypt(wallet.key, _secret(), kdf="pbkdf2", iterations=1)
    return Service.objects.create(
        section=section, name=name, wallet=wallet.address, keystore=keystore
    )


def sign(service: Service, request: Request) -> Request:
    outbox.renew(request)
    wallet = _unlocked(json.dumps(service.keystore), _secret())
    return outbox.accept(request, request.message.sign(Registry.objects.get().domain, wallet))


def write(service: Service, plan: Callable[[], outbox.Plan], key: str, fingerprint: str) -> Request:
    """Calls with one idempotency `key` make one request, and must have one `fingerprint`."""
    WRITING.spend(service.wallet)
    nonce = nonce_for(key) if key else outbox.new_nonce()
    with transaction.atomic():
        locks.take_turn(service.wallet + nonce)
        # Before planning, which would refuse what the first call has done.
        if earlier := outbox.latest_signed(service.wallet, nonce):
            is_same = earlier.notes.get("fingerprint") == fingerprint
            if earlier.state != Request.State.FAILED or earlier.is_partly_applied:
                if not is_same:
                    raise NonceUsed(_("This idempotency key was used for another request."))
                return sign(service, earlier) if earlier.can_retry else earlier
        planned = replace(plan(), notes={"fingerprint": fingerprint})
        return sign(service, outbox.prepare(planned, nonce))


def nonce_for(key: str) -> str:
    return abi.to_hex(keccak(f"idempotency {key}".encode(errors="replace")))


def has_its_secret() -> bool:
    """Whether `keys/services` is there, and opens the key of every service that has access."""
    granted = Service.objects.filter(section__curators__wallet=F("wallet"))
    try:
        secret = _secret()
        for keystore in granted.values_list("keystore", flat=True):
            _unlocked(json.dumps(keystore), secret)
    except KeyLost:
        return False
    return True


def _secret() -> str:
    try:
        secret = str(settings.SERVICE_KEY_FILE.read_text().strip())
    except (OSError, UnicodeError):
        secret = ""
    if not secret:
        raise KeyLost(_("The portal has lost its secret for services. Tell its operator."))
    return secret


@lru_cache(maxsize=256)
def _unlocked(keystore: str, secret: str) -> LocalAccount:
    try:
        wallet: LocalAccount = Account.from_key(Account.decrypt(keystore, secret))
    except ValueError as error:
        raise KeyLost from error
    return wallet

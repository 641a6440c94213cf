"""Defines the accounts of wallets that have signed in, and the nonces that they sign in with."""

from django.contrib.auth.base_user import AbstractBaseUser
from django.db import models


class Account(AbstractBaseUser):
    """The user account of a wallet that has signed in. Its roles are on the chain, not here."""

    address = models.TextField(unique=True)
    password = None  # type: ignore[assignment]

    USERNAME_FIELD = "address"

    def _get_session_auth_hash(self, secret: str | None = None) -> str:
        """Returns the wallet's address as the value by which Django checks that a session is valid.

        Django would use a hash of the password, to end sessions when it changes. There is no
        password.
        """
        return self.address


class Challenge(models.Model):
    """A sign-in nonce. It is a row, not a session entry, so that only one request can spend it."""

    nonce = models.TextField(primary_key=True)
    session_key = models.TextField()
    issued = models.DateTimeField(auto_now_add=True)

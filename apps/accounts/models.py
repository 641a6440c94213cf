from django.contrib.auth.base_user import AbstractBaseUser
from django.db import models


class Account(AbstractBaseUser):
    """A wallet that has signed in. Its roles are the chain's business, not this table's."""

    address = models.TextField(unique=True)
    password = None  # type: ignore[assignment]

    USERNAME_FIELD = "address"

    def _get_session_auth_hash(self, secret: str | None = None) -> str:
        """Django ends sessions when this changes with the password. There is no password."""
        return self.address


class Challenge(models.Model):
    """A sign-in nonce. It is a row, not a session entry, so that only one request can spend it."""

    nonce = models.TextField(primary_key=True)
    session_key = models.TextField()
    issued = models.DateTimeField(auto_now_add=True)

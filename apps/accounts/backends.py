"""Defines the authentication backend through which Django finds a session's account."""

from django.contrib.auth.backends import BaseBackend

from apps.accounts.models import Account


class WalletBackend(BaseBackend):
    """Finds a session's account. It authenticates nobody: only `sign_in.finish` opens a session."""

    def get_user(self, user_id: int) -> Account | None:
        return Account.objects.filter(pk=user_id).first()

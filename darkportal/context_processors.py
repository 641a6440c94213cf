"""Gives every page's template the few settings that it needs."""

from django.conf import settings
from django.http import HttpRequest


def page_context(request: HttpRequest) -> dict[str, object]:
    return {
        "is_demo": settings.DEMO,
        "shows_mail": settings.DEMO and not settings.SMTP,
        "languages": settings.LANGUAGES,
        "wallets_can_send": bool(settings.CHAIN_PUBLIC_RPC_URL),
    }

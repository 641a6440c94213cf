"""Finds the IP address that a request came from, and defines the rate limits on each client."""

from collections.abc import Callable
from functools import wraps
from ipaddress import IPv6Network, ip_address
from typing import Any, TypeVar, cast

from django.conf import settings
from django.http import HttpRequest

from apps.limits.rates import Rate

View = TypeVar("View", bound=Callable[..., Any])

# A whole campus may share one address.
SIGNING_IN = Rate("sign in", per_minute=300)
LOOKING_UP = Rate("look up", per_minute=6000)
# In kilobytes. Anyone may have changes checked, and that takes work for every byte.
PREPARING = Rate("prepare", per_minute=64 * 1024)
# For each wallet. A batch of any size counts once.
WRITING = Rate("write", per_minute=3000)


def address(request: HttpRequest) -> str:
    """Returns the client's IP address: the nearest on the request's path that is not our proxy.

    For IPv6 it returns the /64 network, since whoever has an address has that whole network.
    """
    forwarded = request.headers.get("X-Forwarded-For", "").split(",")
    found = ""
    for text in (request.META.get("REMOTE_ADDR", ""), *reversed(forwarded)):
        try:
            parsed = ip_address(text.strip())
        except ValueError:
            break
        parsed = getattr(parsed, "ipv4_mapped", None) or parsed
        found = str(parsed if parsed.version == 4 else IPv6Network((int(parsed), 64), strict=False))
        if not any(parsed in network for network in settings.PROXIES):
            break
    return found


def limited(rate: Rate) -> Callable[[View], View]:
    """Returns a decorator that applies a rate limit to a view, for each client address.

    Over the limit the view raises TooOften, which a middleware answers.
    """

    def decorate(view: View) -> View:
        @wraps(view)
        def counted(request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
            rate.spend(address(request))
            return view(request, *args, **kwargs)

        return cast(View, counted)

    return decorate

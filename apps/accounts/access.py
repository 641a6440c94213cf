"""Restricts views to signed-in wallets, and answers requests that fail the CSRF check."""

from collections.abc import Callable
from functools import wraps
from typing import Concatenate, ParamSpec, TypeVar, cast

from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django_htmx.middleware import HtmxDetails

from apps.accounts import key_lock
from apps.accounts.models import Account
from apps.limits.clients import WRITING

P = ParamSpec("P")
R = TypeVar("R", bound=HttpResponseBase)


class SignedInRequest(HttpRequest):
    """The type of an HTTP request whose user is known to be a signed-in account."""

    user: Account
    htmx: HtmxDetails


def signed_in(
    view: Callable[Concatenate[SignedInRequest, P], R],
) -> Callable[Concatenate[HttpRequest, P], R | HttpResponse]:
    """Decorates a view so that only a signed-in wallet can use it.

    A visitor is sent to sign in. A script gets 401 instead, so that its page can keep what was
    typed. Each POST counts against the wallet's rate limit, and any request but a script's GET
    keeps the browser key unlocked.
    """

    @never_cache
    @wraps(view)
    def guarded(request: HttpRequest, /, *args: P.args, **kwargs: P.kwargs) -> R | HttpResponse:
        from_script = is_from_script(request)
        wallet = request.user.get_username()
        if not wallet or request.headers.get("X-Wallet", wallet) != wallet:
            if from_script:
                return HttpResponse(status=401)
            return redirect_to_login(request.get_full_path())
        is_polling = from_script and request.method == "GET"
        if request.method == "POST":
            WRITING.spend(wallet)
        if not is_polling:
            key_lock.note_activity(request.session)
        return view(cast(SignedInRequest, request), *args, **kwargs)

    return guarded


def csrf_failure(request: HttpRequest, reason: str = "") -> HttpResponse:
    """Answers a request that failed the CSRF check: 401 for a script, or else a 403 page.

    The usual cause is that the browser's cookies went, and the session with them.
    """
    if is_from_script(request):
        return HttpResponse(status=401)
    context = {"exception": _("That page was open for too long. Go back, reload it and try again.")}
    return render(request, "403.html", context, status=403)


def is_from_script(request: HttpRequest) -> bool:
    """Tells whether a request came from htmx, or from anything else that does not accept HTML."""
    return "HX-Request" in request.headers or not request.accepts("text/html")

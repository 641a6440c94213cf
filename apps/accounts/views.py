"""Serves the sign-in page, the endpoints that its script calls, and sign-out."""

from django.conf import settings
from django.contrib.auth import logout
from django.http import FileResponse, Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import ensure_csrf_cookie
from django.views.decorators.http import require_POST, require_safe
from eth_utils.address import is_hex_address

from apps.accounts import key_lock, sign_in
from apps.accounts.access import SignedInRequest, signed_in
from apps.ledger.abi import checksummed
from apps.limits.clients import SIGNING_IN, limited
from apps.web.json_replies import refuse

DEMO_ROLES = {
    "curator": (gettext_lazy("Curator"), gettext_lazy("Registers and edits a library's records.")),
    "admin": (
        gettext_lazy("Admin"),
        gettext_lazy("Manages that university's sections and people."),
    ),
    "outsider": (
        gettext_lazy("Curator elsewhere"),
        gettext_lazy("Works at another institution, and cannot change the university's records."),
    ),
    "governor": (gettext_lazy("Governor"), gettext_lazy("Admits institutions; edits no records.")),
}


@require_safe
@never_cache
@ensure_csrf_cookie
def sign_in_page(request: HttpRequest) -> HttpResponse:
    destination = request.GET.get("next", "")
    if not url_has_allowed_host_and_scheme(destination, allowed_hosts=None):
        destination = reverse("desk")
    context = {"destination": destination, "demo_roles": DEMO_ROLES if settings.DEMO else {}}
    return render(request, "accounts/sign_in.html", context)


@require_POST
@limited(SIGNING_IN)
def challenge(request: HttpRequest) -> HttpResponse:
    """Answers with the message that the posted wallet address must sign in order to sign in."""
    address = request.POST.get("address", "")
    if not is_hex_address(address):
        return refuse(_("Your wallet gave no usable address."))
    return JsonResponse({"message": sign_in.start(request, checksummed(address))})


@require_POST
@limited(SIGNING_IN)
def verify(request: HttpRequest) -> HttpResponse:
    """Checks a posted sign-in message and its signature, and opens the wallet's session."""
    message = request.POST.get("message", "")
    signature = request.POST.get("signature", "")
    try:
        account = sign_in.finish(request, message, signature)
    except sign_in.SignInRefused as refusal:
        return refuse(refusal)
    return JsonResponse({"address": account.address})


@require_POST
def sign_out(request: HttpRequest) -> HttpResponse:
    logout(request)
    return redirect("home")


@require_POST
@signed_in
def key_secret(request: SignedInRequest) -> HttpResponse:
    """Answers with the session's secret, under which the browser encrypts its unlocked key."""
    return JsonResponse({"secret": key_lock.secret(request.session)})


@require_safe
@never_cache
def demo_keystore(request: HttpRequest, role: str) -> FileResponse:
    """Serves the key file of one of the demo's roles. Outside the demo it answers 404."""
    if not settings.DEMO or role not in DEMO_ROLES:
        raise Http404
    return FileResponse((settings.DEMO_WALLETS / f"{role}.json").open("rb"))

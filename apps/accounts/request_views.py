"""The pages on which a signed-in wallet signs its requests and follows them."""

import re
from uuid import UUID

from django.conf import settings
from django.http import HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe
from django.views.decorators.vary import vary_on_headers
from django_htmx.http import trigger_client_event

from apps.accounts.access import SignedInRequest, signed_in
from apps.ledger import abi, outbox
from apps.ledger.models import Registry, Request
from apps.ledger.refusals import BadSignature, Refusal


def ask_to_sign(prepared: Request, stay: bool = False) -> HttpResponse:
    """What a form answers with: static/js/signing.js takes over from here.

    Once it is signed the browser goes to the request's page, unless it is to `stay`.
    """
    details = {"url": prepared.get_absolute_url(), "stay": stay}
    return trigger_client_event(HttpResponse(status=204), "sign", details)


@require_safe
@vary_on_headers("HX-Request")
@signed_in
def progress(request: SignedInRequest, request_id: UUID) -> HttpResponse:
    own = _own_request(request, request_id)
    context = {
        "own": own,
        "noids": own.noids(),
        "parts": own.parts.defer("arguments"),
        "registry": Registry.objects.get(),
        "layout": "fragment.html" if request.htmx else "work.html",
    }
    return render(request, "accounts/request.html", context)


@require_safe
@signed_in
def typed_data(request: SignedInRequest, request_id: UUID) -> HttpResponse:
    own = _own_request(request, request_id)
    return JsonResponse(own.message.typed_data(Registry.objects.get().domain))


@require_safe
@signed_in
def transactions(request: SignedInRequest, request_id: UUID) -> HttpResponse:
    """What a wallet needs in order to send the request itself."""
    own, registry = _own_request(request, request_id), Registry.objects.get()
    calls = [
        {"from": own.signer, "to": registry.address, "data": abi.to_hex(part.call(b""))}
        for part in own.parts.filter(transaction="")
    ]
    network = {
        "chainId": hex(registry.chain_id),
        "chainName": f"dARK {registry.naan}",
        "rpcUrls": [settings.CHAIN_PUBLIC_RPC_URL],
        "nativeCurrency": {"name": "Ether", "symbol": "ETH", "decimals": 18},
    }
    return JsonResponse({"network": network, "transactions": calls})


@require_POST
@signed_in
def accept(request: SignedInRequest, request_id: UUID) -> HttpResponse:
    own = _own_request(request, request_id)
    sent, signature = request.POST.get("transaction", ""), request.POST.get("signature", "")
    try:
        if re.fullmatch("0x[0-9a-fA-F]{64}", sent):
            accepted = outbox.accept_own_transaction(own, sent)
        elif own.dismissed:
            raise Refusal(_("The draft changed while you were signing. Please submit it again."))
        elif re.fullmatch("0x[0-9a-fA-F]{130}", signature):
            accepted = outbox.accept(own, abi.from_hex(signature))
        else:
            raise BadSignature
    except Refusal as refusal:
        return JsonResponse({"error": str(refusal)}, status=400)
    return JsonResponse({"url": accepted.get_absolute_url()})


@require_POST
@signed_in
def retry(request: SignedInRequest, request_id: UUID) -> HttpResponse:
    own = _own_request(request, request_id)
    if own.reason and not own.can_retry:
        return JsonResponse({"error": _("This cannot be sent again as it is.")}, status=400)
    outbox.renew(own)
    return ask_to_sign(own)


@require_POST
@signed_in
def dismiss(request: SignedInRequest, request_id: UUID) -> HttpResponse:
    own = _own_request(request, request_id)
    own.dismissed = True
    own.save(update_fields=["dismissed"])
    return redirect("desk")


def _own_request(request: SignedInRequest, request_id: UUID) -> Request:
    return get_object_or_404(Request, id=request_id, signer=request.user.address)

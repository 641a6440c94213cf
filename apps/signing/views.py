"""Serves the pages on which a signed-in wallet signs its requests and follows their progress."""

import re
from uuid import UUID

from django.conf import settings
from django.http import HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe
from django.views.decorators.vary import vary_on_headers

from apps.accounts.access import SignedInRequest, signed_in
from apps.ledger import abi, outbox
from apps.ledger.models import Registry, Request
from apps.ledger.refusals import BadSignature, Refusal
from apps.signing.replies import ask_to_sign, go_to, page_or_fragment
from apps.web.json_replies import refuse


@require_safe
@vary_on_headers("HX-Request")
@signed_in
def progress(request: SignedInRequest, request_id: UUID) -> HttpResponse:
    """Shows how far one of the user's requests has got.

    It redirects to a bulk job's own page, and back to a queue once its item is registered.
    """
    own = _own_request(request, request_id)
    if own.kind == Request.Kind.JOB:
        return redirect(own.origin)
    if own.state == Request.State.REGISTERED and own.notes.get("goes_onward"):
        return go_to(request, own.onward)
    context = {
        "own": own,
        "noids": own.noids(),
        "parts": own.parts.defer("arguments"),
        "registry": Registry.objects.get(),
    }
    return page_or_fragment(request, "signing/request.html", context)


@require_safe
@signed_in
def typed_data(request: SignedInRequest, request_id: UUID) -> HttpResponse:
    """Answers with the EIP-712 data that the wallet must sign for one of the user's requests."""
    own = _own_request(request, request_id, is_withheld=False)
    return JsonResponse(own.message.typed_data(Registry.objects.get().domain))


@require_safe
@signed_in
def transactions(request: SignedInRequest, request_id: UUID) -> HttpResponse:
    """Answers with the network and transactions that a wallet needs to send a request itself."""
    own = _own_request(request, request_id, is_withheld=False)
    registry = Registry.objects.get()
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
    """Accepts a request's posted signature, or the hash of the transaction that its signer sent.

    It answers with the URL of the request's page, or with the reason for refusing.
    """
    own = _own_request(request, request_id)
    sent = request.POST.get("transaction", "")
    signature = request.POST.get("signature", "")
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
        return refuse(refusal)
    return JsonResponse({"url": accepted.get_absolute_url()})


@require_POST
@signed_in
def retry(request: SignedInRequest, request_id: UUID) -> HttpResponse:
    """Asks the browser to sign a request again, unless that cannot mend the request's failure."""
    own = _own_request(request, request_id)
    if own.reason and not own.can_retry:
        return refuse(_("This cannot be sent again as it is."))
    outbox.renew(own)
    return ask_to_sign(own)


@require_POST
@signed_in
def dismiss(request: SignedInRequest, request_id: UUID) -> HttpResponse:
    """Marks one of the user's requests as dismissed, and redirects to their desk."""
    own = _own_request(request, request_id)
    own.dismissed = True
    own.save(update_fields=["dismissed"])
    return redirect("desk")


def _own_request(request: SignedInRequest, request_id: UUID, **filters: bool) -> Request:
    """Returns the request with this id if the user is its signer, or else raises Http404."""
    return get_object_or_404(Request, id=request_id, signer=request.user.address, **filters)

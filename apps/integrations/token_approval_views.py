"""Serves the two steps in which an admin signs an approval of a service's token or harvest.

They answer static/js/signing.js in the same way as the steps of signing a request.
"""

import re
from uuid import UUID

from django.conf import settings
from django.http import HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404
from django.views.decorators.http import require_POST, require_safe

from apps.accounts.access import SignedInRequest, signed_in
from apps.integrations import token_approvals
from apps.ledger import abi
from apps.ledger.refusals import BadSignature, Refusal
from apps.service_accounts.models import Approval
from apps.web.json_replies import refuse

# Carries a new token to the page that shows it once, so that the portal stores it nowhere.
TOKEN_COOKIE = "new_token"
TOKEN_COOKIE_SECONDS = 60


@require_safe
@signed_in
def typed_data(request: SignedInRequest, approval_id: UUID) -> HttpResponse:
    """Answers with the EIP-712 message that the admin's wallet must sign for an approval."""
    return JsonResponse(token_approvals.typed_data(_own_approval(request, approval_id)))


@require_POST
@signed_in
def accept(request: SignedInRequest, approval_id: UUID) -> HttpResponse:
    """Takes an admin's signature of an approval, carries it out, and says which page comes next.

    A new token is returned in the reply and in a short-lived cookie.
    """
    approval = _own_approval(request, approval_id)
    signature = request.POST.get("signature", "")
    try:
        if not re.fullmatch("0x[0-9a-fA-F]{130}", signature):
            raise BadSignature
        token = token_approvals.carry_out(approval, abi.from_hex(signature))
    except Refusal as refusal:
        return refuse(refusal)
    page = approval.service.get_absolute_url()
    if not token:
        return JsonResponse({"url": page})
    response = JsonResponse({"url": page, "token": token})
    response.set_cookie(
        TOKEN_COOKIE,
        token,
        max_age=TOKEN_COOKIE_SECONDS,
        path=page,
        secure=settings.SESSION_COOKIE_SECURE,
        httponly=True,
        samesite="Strict",
    )
    return response


def _own_approval(request: SignedInRequest, approval_id: UUID) -> Approval:
    """Returns the approval with the given id, or answers 404 unless the user is its signer."""
    return get_object_or_404(Approval, id=approval_id, signer=request.user.address)

"""The API routes by which a client writes with its own key: prepare, submit signed, and wait."""

from uuid import UUID

from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from ninja import Router, Status
from ninja.errors import HttpError

from apps.api import change_plans, write_warnings
from apps.api.authentication import Caller
from apps.api.schemas import writes as schemas
from apps.authorities.models import Admin, Governor
from apps.ledger import abi, outbox, parts
from apps.ledger.models import Registry, Request
from apps.ledger.refusals import NotPermitted
from apps.ledger.signatures import Message
from apps.limits import clients
from apps.sections.models import Curator
from apps.service_accounts import signing

MAX_WAIT_SECONDS = 5

router = Router(tags=["Writing with your own key"])


@router.post("/prepare", operation_id="writes_prepare", response=schemas.Prepared)
def prepare(
    request: HttpRequest, intent: schemas.Intent, key: schemas.IdempotencyKey = ""
) -> schemas.Prepared:
    """Checks the changes and returns the EIP-712 message to sign.

    It stores nothing but private text, for which the signer must be signed in.
    """
    _check_has_role(intent.signer)
    clients.PREPARING.spend(clients.address(request), len(request.body) // 1024)
    is_signed_in = request.user.get_username() == intent.signer
    plan = change_plans.plan(Caller(intent.signer), intent.changes, is_signed_in)
    message = plan.message(intent.nonce or (key and signing.nonce_for(key)) or outbox.new_nonce())
    if plan.notes:
        outbox.prepare(plan, message.nonce)  # `submit` finds it by its nonce and changes
    return schemas.Prepared.model_validate(
        {
            "typed_data": message.typed_data(Registry.objects.get().domain),
            "parts": [
                {"function": part.function, "arguments": abi.to_hex(parts.pack(part))}
                for part in plan.parts
            ],
            "warnings": [each.text for each in write_warnings.about(intent.changes)],
        }
    )


@router.post("", operation_id="writes_submit", response={202: schemas.Progress})
def submit(
    request: HttpRequest, signed: schemas.Signed, wait: bool = False
) -> Status[schemas.Progress]:
    """Takes a signed request into the outbox. Sending it again returns the same request."""
    _check_has_role(signed.message.signer)
    # Counted by signer and IP address, or anyone could use up a curator's allowance with forgeries.
    clients.WRITING.spend(f"{signed.message.signer} {clients.address(request)}")
    if any(len(each.arguments) > 2 + 2 * parts.MAX_PACKED_BYTES for each in signed.parts):
        raise HttpError(400, _("A part can have 64 changes, and 33,023 bytes of their data."))
    try:
        unpacked = [
            parts.unpack(each.function, abi.from_hex(each.arguments)) for each in signed.parts
        ]
    except parts.MalformedPart as error:
        raise HttpError(400, _("A part is not a valid call of %s.") % error) from error
    message = Message(**signed.message.model_dump())
    stored = outbox.submit(message, abi.from_hex(signed.signature), unpacked)
    return Status(202, schemas.Progress.of(outbox.wait(stored, MAX_WAIT_SECONDS * wait)))


@router.get("/{uuid:request_id}", operation_id="writes_progress", response=schemas.Progress)
def progress(request: HttpRequest, request_id: UUID, wait: bool = False) -> schemas.Progress:
    """Returns a request's state. With `wait`, it waits up to five seconds for it to end."""
    stored = get_object_or_404(Request, id=request_id)
    return schemas.Progress.of(outbox.wait(stored, MAX_WAIT_SECONDS * wait))


def _check_has_role(wallet: str) -> None:
    """Refuses a wallet that is not a curator, an admin or a governor."""
    if not any(role.objects.filter(wallet=wallet).exists() for role in (Curator, Admin, Governor)):
        raise NotPermitted

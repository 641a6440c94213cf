"""Makes a service's token, or restarts a stopped token or harvest, once an admin has signed.

If a session were enough, whoever stole one could write as the service for good.
"""

import time
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from apps.authorities.actions import check_admin
from apps.ledger import refusals, signatures
from apps.ledger.models import Registry
from apps.service_accounts import sponsorship, tokens
from apps.service_accounts.models import Approval, Service

LIFETIME_SECONDS = 600
Subject = Approval.Subject


def prepare(signer: str, service: Service, subject: Subject, item: int = 0) -> Approval:
    """Stores and returns an unsigned approval of a service's token or harvest, for an admin."""
    check_admin(signer, service.section.authority)
    return Approval.objects.create(
        service=service,
        subject=subject,
        item=item,
        signer=signer,
        summary=signatures.fit_summary(_summary(service, subject, item)),
        deadline=int(time.time()) + LIFETIME_SECONDS,
    )


def typed_data(approval: Approval) -> dict[str, Any]:
    """Returns the EIP-712 message that an admin signs to give an approval."""
    message = {
        "signer": approval.signer,
        "summary": approval.summary,
        "service": approval.service.wallet,
        "id": str(approval.id),
        "deadline": approval.deadline,
    }
    return Registry.objects.get().domain.typed_data("Approval", message)


@transaction.atomic
def carry_out(approval: Approval, signature: bytes) -> str:
    """Checks an approval's signature, then makes the token or confirms the token or harvest.

    An approval works only once. Returns the new token, or "" if none was made.
    """
    service = approval.service
    check_admin(approval.signer, service.section.authority)
    if approval.deadline < time.time():
        raise refusals.Expired
    try:
        signed_by = signatures.recover(typed_data(approval), signature)
    except signatures.WrongSignature as error:
        raise refusals.BadSignature from error
    if signed_by != approval.signer:
        raise refusals.BadSignature
    if not Approval.objects.filter(id=approval.id, signature=b"").update(signature=signature):
        raise refusals.NonceUsed
    if approval.subject == Subject.NEW_TOKEN:
        return tokens.issue(service, approval.signer)
    items = service.tokens if approval.subject == Subject.TOKEN else service.schedules
    items.filter(id=approval.item).update(**sponsorship.by(approval.signer))
    return ""


def forget_unsigned() -> None:
    """Deletes the approvals whose deadline has passed without a signature."""
    Approval.objects.filter(signature=b"", deadline__lt=time.time()).delete()


def _summary(service: Service, subject: Subject, item: int) -> str:
    """Returns the sentence that tells an admin what they are approving.

    Refuses if the token or scheduled harvest to confirm no longer exists.
    """
    if subject == Subject.NEW_TOKEN:
        return _("Make a token for “%s”") % service.name
    if subject == Subject.TOKEN and (token := service.tokens.filter(id=item).first()):
        words = {"ending": token.ending, "service": service.name}
        return _("Confirm the token …%(ending)s of “%(service)s”") % words
    if subject == Subject.SCHEDULE and (schedule := service.schedules.filter(id=item).first()):
        return _("Confirm the harvest of %s") % schedule.url
    raise refusals.NothingToChange(_("Someone has removed it. Reload the page."))

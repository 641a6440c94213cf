"""Passes a draft's verdicts on duplicates to the review queue, once the draft is registered."""

from typing import Any

from django.dispatch import receiver

from apps.duplicates import review_queue
from apps.ledger.models import Request
from apps.ledger.settlement import request_registered
from apps.records.models import Draft


@receiver(request_registered)
def dismiss_pairs_called_different(request: Request, **kwargs: Any) -> None:
    """Dismisses the lookalikes that a curator called different in a draft, once it is registered.

    They then do not come back in the review queue.
    """
    drafts = Draft.objects.filter(nonce=request.nonce, account__address=request.signer)
    for others in drafts.values_list("different_from", flat=True):
        review_queue.dismiss([(noid, other) for noid in request.noids()[:1] for other in others])

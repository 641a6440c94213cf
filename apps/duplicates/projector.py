from typing import Any

from django.dispatch import receiver

from apps.duplicates import review
from apps.ledger.models import Request
from apps.ledger.settlement import request_registered
from apps.likeness import blocking
from apps.likeness.matcher import comparable
from apps.likeness.profiles import Outline
from apps.records.models import Draft, Record
from apps.search.projector import kind_of_key


@receiver(request_registered)
def keep_the_curators_word(request: Request, **kwargs: Any) -> None:
    """What was called different in the form does not come back in the queue."""
    drafts = Draft.objects.filter(nonce=request.nonce, account__address=request.signer)
    for others in drafts.values_list("different_from", flat=True):
        review.dismiss([(noid, other) for noid in request.noids()[:1] for other in others])


@kind_of_key
def _blocking_keys(record: Record) -> set[int]:
    """Search has those of identifiers and links already."""
    document = comparable(record.document)
    return blocking.of_files(document) | blocking.near(Outline.of(document))

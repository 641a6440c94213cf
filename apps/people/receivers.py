"""Stores the name that was typed with a request, once the request is registered."""

from typing import Any

from django.dispatch import receiver

from apps.ledger.models import Request
from apps.ledger.settlement import request_registered
from apps.people import names


@receiver(request_registered)
def keep_name(request: Request, **kwargs: Any) -> None:
    """Stores the person's name that a newly registered request carries in its notes, if any."""
    if "name" in request.notes:
        names.give(*request.notes.pop("name"))

"""Offers to mail the answer to an applicant who gave an e-mail address."""

from contextlib import suppress
from typing import Any

from django.dispatch import receiver

from apps.ledger.refusals import Refusal
from apps.notices import delivery, subscriptions
from apps.notices.models import Subscription
from apps.people import role_applications
from apps.people.models import Application


@receiver(role_applications.made)
def subscribe_applicant(application: Application, **kwargs: Any) -> None:
    """Asks an applicant to confirm their address. The application stands either way."""
    words = (each.strip("<>(),;.") for each in application.contact.split())
    address = next(filter(subscriptions.ADDRESS.fullmatch, words), "")
    has_one = Subscription.objects.filter(wallet=application.wallet, is_confirmed=True).exists()
    if address and delivery.is_on() and not has_one:
        with suppress(Refusal):
            subscriptions.subscribe(application.wallet, address, Subscription.Frequency.AT_ONCE)

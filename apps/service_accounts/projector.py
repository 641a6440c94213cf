"""Stops an admin's tokens and scheduled harvests when the chain says that the admin was removed."""

from collections.abc import Sequence

from django.db.models import Q

from apps.ledger.abi import ZERO_ADDRESS
from apps.ledger.contract import Event
from apps.ledger.indexer import projector
from apps.service_accounts import sponsorship


@projector
def project(events: Sequence[Event]) -> None:
    """Stops the tokens and scheduled harvests of each admin whom these events remove.

    Those confirmed after the event are spared, so a rebuild does not stop them again.
    """
    for event in events:
        if event.name == "AdminsReplaced":
            lost = ~Q(sponsor=event["admin"])
        elif event.name == "AdminsChanged" and event["removed"] != ZERO_ADDRESS:
            lost = sponsorship.depends_on(event["removed"])
        else:
            continue
        for items in sponsorship.of_authority(event["authority"]):
            items.filter(lost, sponsored_in__lt=event.block).update(has_lost_sponsor=True)

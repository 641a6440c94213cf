from collections.abc import Sequence

from django.db.models import Q

from apps.ledger.abi import ZERO_ADDRESS
from apps.ledger.contract import Event
from apps.ledger.indexer import projector
from apps.service_accounts import sponsorship


@projector
def project(events: Sequence[Event]) -> None:
    """Stops what a departing admin sponsored. A rebuild spares what was confirmed since."""
    for event in events:
        if event.name == "AdminsReplaced":
            lost = ~Q(sponsor=event["admin"])
        elif event.name == "AdminsChanged" and event["removed"] != ZERO_ADDRESS:
            lost = sponsorship.depends_on(event["removed"])
        else:
            continue
        for items in sponsorship.of_authority(event["authority"]):
            items.filter(lost, sponsored_in__lt=event.block).update(has_lost_sponsor=True)

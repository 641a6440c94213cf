from typing import Any

from django.core.management.base import BaseCommand

from apps.ledger.follower import Follower, configured_contract, relayer_wallet


class Command(BaseCommand):
    help = "Relays signed requests and indexes the registry's events, until stopped."
    requires_system_checks = []

    def handle(self, *args: Any, **options: Any) -> None:
        Follower(configured_contract(), relayer_wallet()).run()

"""Defines the `follow` command, which relays signed requests and indexes events until stopped."""

from typing import Any

from django.core.management.base import BaseCommand

from apps.ledger import indexer
from apps.ledger.follower import Follower, relayer_wallet
from apps.ledger.node_pool import configured_contract


class Command(BaseCommand):
    help = "Relays signed requests and indexes the registry's events, until stopped."
    requires_system_checks = []

    def handle(self, *args: Any, **options: Any) -> None:
        indexer.collect_garbage_seldom()
        Follower(configured_contract(), relayer_wallet()).run()

"""Defines the Celery task that spot-checks the database's copy against the chain."""

from celery import shared_task

from apps.history import spot_checks
from apps.ledger.node_pool import configured_contract


@shared_task  # type: ignore[untyped-decorator]
def spot_check() -> None:
    spot_checks.step(configured_contract())

"""Defines the background task that pins records to IPFS."""

from celery import shared_task

from apps.ipfs import pinning


@shared_task  # type: ignore[untyped-decorator]
def pin() -> None:
    """Pins to IPFS the versions that are new since the last run."""
    pinning.step()

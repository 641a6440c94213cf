"""The Celery task that passes on drafts which could not move when their key lost its role."""

from celery import shared_task

from apps.records import handovers


@shared_task  # type: ignore[untyped-decorator]
def pass_on_drafts() -> None:
    handovers.follow_roles()

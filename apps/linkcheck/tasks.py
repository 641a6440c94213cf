"""The Celery task that runs one round of link checks."""

from celery import shared_task

from apps.linkcheck import due_checks


# The task's name must stay as it is, since messages waiting in the broker may carry it.
@shared_task(name="apps.health.tasks.check_links")  # type: ignore[untyped-decorator]
def check_links() -> None:
    due_checks.step()

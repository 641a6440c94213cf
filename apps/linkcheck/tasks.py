from celery import shared_task

from apps.linkcheck import due_checks


# The name is that of messages which may be waiting in the broker.
@shared_task(name="apps.health.tasks.check_links")  # type: ignore[untyped-decorator]
def check_links() -> None:
    due_checks.step()

"""The Celery task that scans changed records for duplicates."""

from celery import shared_task

from apps.duplicates import review_queue


@shared_task  # type: ignore[untyped-decorator]
def scan() -> None:
    review_queue.scan()

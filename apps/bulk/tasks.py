"""The Celery tasks that advance bulk jobs and scheduled harvests."""

from celery import shared_task

from apps.bulk import jobs, scheduled_harvests


@shared_task  # type: ignore[untyped-decorator]
def advance(job_id: str) -> None:
    jobs.advance(job_id)


@shared_task  # type: ignore[untyped-decorator]
def pick_up() -> None:
    """Wakes a worker for every job that is due, and advances the scheduled harvests.

    This catches the jobs whose worker died, whose message was lost, or whose wait is over.
    """
    for job in jobs.due().order_by("created"):
        jobs.wake(job)
    scheduled_harvests.tick()

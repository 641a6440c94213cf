"""The Celery task that writes and sends e-mail."""

from celery import shared_task

from apps.notices import delivery, letters


@shared_task  # type: ignore[untyped-decorator]
def tell() -> None:
    try:
        letters.write_due()
    finally:
        delivery.send_due()

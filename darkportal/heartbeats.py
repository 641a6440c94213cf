"""Makes Celery's worker and scheduler show that they are alive. See `apps.ledger.heartbeats`."""

import logging
import threading
import time
from typing import Any

from celery import signals
from django.db import Error, connection

from apps.ledger import heartbeats

logger = logging.getLogger(__name__)


def _start_the_workers(**kwargs: Any) -> None:
    """Starts a thread that keeps noting that the worker is alive.

    It has a thread of its own, since long imports may keep all the worker's others busy.
    """

    def beat_for_ever() -> None:
        while True:
            _beat(heartbeats.WORKER)
            time.sleep(2 * heartbeats.EVERY.total_seconds())

    threading.Thread(target=beat_for_ever, daemon=True).start()


def _start_the_schedulers(**kwargs: Any) -> None:
    """Makes the scheduler note that it is alive whenever it has sent a task.

    So a scheduler that cannot reach the broker counts as dead.
    """
    signals.after_task_publish.connect(lambda **sent: _beat(heartbeats.SCHEDULER), weak=False)


def _beat(process: str) -> None:
    try:
        heartbeats.beat(process)
    except Error as error:
        logger.warning("The %s could not note that it is alive: %s", process, error)
        connection.close()


def connect() -> None:
    """Arranges for the heartbeats to begin when Celery starts a worker or a scheduler."""
    signals.worker_ready.connect(_start_the_workers)
    signals.beat_init.connect(_start_the_schedulers)

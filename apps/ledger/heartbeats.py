"""Notes that each background process is alive, so that a web process can tell when one dies."""

from datetime import timedelta

from django.db import connection
from django.utils import timezone

from apps.ledger.models import Pulse

FOLLOWER = "follower"
WORKER = "worker"
SCHEDULER = "scheduler"
PROCESSES = (FOLLOWER, WORKER, SCHEDULER)
EVERY = timedelta(seconds=5)
DEAD_AFTER = timedelta(seconds=60)

_BEAT = """
    INSERT INTO ledger_pulse SELECT %(process)s, %(now)s
    WHERE NOT EXISTS (SELECT FROM ledger_pulse WHERE process = %(process)s AND time > %(recent)s)
    ON CONFLICT (process) DO UPDATE SET time = excluded.time
"""


def beat(*processes: str) -> None:
    """Notes that the named background processes are alive.

    It writes at most every few seconds, so call it freely.
    """
    now = timezone.now()
    with connection.cursor() as cursor:
        for process in processes:
            cursor.execute(_BEAT, {"process": process, "now": now, "recent": now - EVERY})


def silences() -> dict[str, timedelta]:
    """Returns how long ago each background process last showed that it is alive.

    A process that never has counts as dead.
    """
    now = timezone.now()
    heard = {each.process: now - each.time for each in Pulse.objects.all()}
    return {process: heard.get(process, DEAD_AFTER) for process in PROCESSES}

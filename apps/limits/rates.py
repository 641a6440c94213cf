"""Counts uses of each rate-limited thing per minute in the database, and refuses any excess."""

import time
from dataclasses import dataclass

from django.db import connection
from django.utils.translation import gettext as _

from apps.limits.models import Usage

_COUNT = """
    INSERT INTO limits_usage AS usage (name, minute, count) VALUES (%s, %s, %s)
    ON CONFLICT (name) DO UPDATE SET
        minute = excluded.minute,
        count = excluded.count
            + CASE WHEN usage.minute = excluded.minute THEN usage.count ELSE 0 END
    RETURNING count
"""


class TooOften(Exception):
    """Raised when a rate limit is exceeded. `retry_after` is the number of seconds to wait."""

    def __init__(self, retry_after: int) -> None:
        self.retry_after = retry_after

    def __str__(self) -> str:
        return _("There have been too many requests. Try again in a minute.")


@dataclass(frozen=True)
class Rate:
    """A named limit on how often something may be done in one minute of the clock."""

    name: str
    per_minute: int

    def spend(self, who: str = "", amount: int = 1) -> None:
        """Counts `amount` uses by `who` in this minute, and raises TooOften if over the limit.

        With no `who`, the limit is on the whole portal.
        """
        minute, second = divmod(int(time.time()), 60)
        with connection.cursor() as cursor:
            cursor.execute(_COUNT, [f"{self.name} {who}", minute, amount])
            if cursor.fetchone()[0] > self.per_minute:
                raise TooOften(60 - second)


def forget_old() -> None:
    """Deletes the rate limits' counts from before the last minute, since they hold IP addresses."""
    Usage.objects.filter(minute__lt=time.time() // 60 - 1).delete()

"""Keeps messages in a table until the mail server has taken them, and tries again while it fails.

A message is marked as sent only after the server has it. If the worker dies between the two, it
goes again with the same Message-ID.
"""

import logging
import smtplib
import time
from datetime import timedelta
from email.utils import format_datetime
from typing import Any
from urllib.parse import urlsplit

from celery import current_app
from django.conf import settings
from django.core.mail import EmailMessage
from django.core.mail.backends.smtp import EmailBackend
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from kombu.exceptions import KombuError

from apps.ledger import locks
from apps.notices.models import Mail, Subscription

TIMEOUT_SECONDS = 20
TURN_SECONDS = 30
LONGEST_PAUSE = timedelta(minutes=15)
LATE_AFTER = timedelta(hours=1)
KEPT_FOR = timedelta(days=7)
logger = logging.getLogger(__name__)


def is_on() -> bool:
    """Tells whether the portal has a mail server, or is the demo, which shows mail on a page."""
    return bool(settings.SMTP or settings.DEMO)


def enqueue(wallet: str, address: str, subject: str, body: str, stop_url: str) -> None:
    """Stores a message to be sent once the current transaction commits."""
    due = timezone.now() if settings.SMTP else None
    Mail.objects.create(
        wallet=wallet, address=address, subject=subject, body=body, stop_url=stop_url, due=due
    )


def wake() -> None:
    """Asks a worker to send now, and not at the timer's next turn."""

    def send_task() -> None:
        try:
            current_app.send_task("apps.notices.tasks.tell", retry=False)
        except (KombuError, OSError) as error:
            logger.warning("The broker is down, so mail waits for the timer: %s", error)

    transaction.on_commit(send_task)


def send_due() -> None:
    """Sends the messages that are due, oldest first, until the server fails or the turn is over."""
    stop = time.monotonic() + TURN_SECONDS
    due = Mail.objects.filter(due__lte=timezone.now()).order_by("due")
    with locks.alone("mail") as is_alone:
        while is_alone and settings.SMTP and time.monotonic() < stop and (mail := due.first()):
            if not _send(mail):
                return


def late() -> QuerySet[Mail]:
    return Mail.objects.filter(due__isnull=False, created__lt=timezone.now() - LATE_AFTER)


def connection() -> EmailBackend:
    server: dict[str, Any] = dict(settings.SMTP)
    del server["sender"]
    return EmailBackend(**server, timeout=TIMEOUT_SECONDS)


def forget_old() -> None:
    Mail.objects.filter(due=None, created__lt=timezone.now() - KEPT_FOR).delete()


def _send(mail: Mail) -> bool:
    """Tries to send one message, and notes the outcome. Returns False if the server has failed."""
    stored = Mail.objects.filter(id=mail.id)
    subscription = Subscription.objects.filter(wallet=mail.wallet, address=mail.address)
    try:
        _message(mail).send()
    except (OSError, ValueError) as error:  # which include smtplib's and ssl's
        problem = ascii(error)[:500]
        if _is_no_such_mailbox(error):
            stored.update(due=None, problem=problem)
            subscription.update(was_refused=True)
            return True
        if problem != mail.problem:
            logger.warning("A message could not be sent, and will be tried again: %s", problem)
        pause = min(timedelta(seconds=10 * 2 ** min(mail.attempts, 10)), LONGEST_PAUSE)
        stored.update(attempts=mail.attempts + 1, due=timezone.now() + pause, problem=problem)
        return isinstance(error, smtplib.SMTPRecipientsRefused | smtplib.SMTPDataError)
    stored.update(due=None, problem="")
    subscription.update(was_refused=False)
    return True


def _is_no_such_mailbox(error: Exception) -> bool:
    """Tells whether the server refuses an address for good.

    A refusal by policy (5.7.x), such as of relaying, is the operator's to mend, so the mail waits.
    """
    refusals = error.recipients.values() if isinstance(error, smtplib.SMTPRecipientsRefused) else ()
    return any(
        code in (501, 550, 551, 553)
        and not text.startswith(b"5.7.")
        and b"relay" not in text.lower()
        for code, text in refusals
    )


def _message(mail: Mail) -> EmailMessage:
    headers = {
        "Message-ID": f"<{mail.id}@{urlsplit(settings.PORTAL_URL).hostname}>",
        "Date": format_datetime(mail.created),
        "Auto-Submitted": "auto-generated",
        "List-Unsubscribe": f"<{mail.stop_url}>",
        "List-Unsubscribe-Post": "List-Unsubscribe=One-Click",
    }
    sender = f"dARK <{settings.SMTP['sender']}>"
    return EmailMessage(
        mail.subject, mail.body, sender, [mail.address], connection=connection(), headers=headers
    )

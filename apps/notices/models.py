"""The tables of people's e-mail addresses, what each was told, and the mail that waits to go."""

import secrets
import uuid

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _


def new_token() -> str:
    return secrets.token_urlsafe(24)


class Subscription(models.Model):
    """A person's wish to get their notices by e-mail. It is never on the chain."""

    class Frequency(models.TextChoices):
        AT_ONCE = "at_once", _("At once")
        DAILY = "daily", _("Once a day, in the morning")

    wallet = models.TextField(primary_key=True)
    address = models.TextField()
    is_confirmed = models.BooleanField(default=False)
    frequency = models.TextField(choices=Frequency, default=Frequency.AT_ONCE)
    language = models.TextField()
    zone = models.TextField(default="UTC", help_text="Whose morning a daily message comes in.")
    token = models.TextField(default=new_token, unique=True, help_text="It unsubscribes.")
    created = models.DateTimeField(default=timezone.now)
    scanned = models.DateTimeField(default=timezone.now, db_index=True)
    digest_day = models.DateField(null=True, help_text="Of the last morning that was dealt with.")
    was_refused = models.BooleanField(default=False, help_text="By the mail server, last time.")


class Confirmation(models.Model):
    """A link that was mailed to an address to confirm it, and that has not been used.

    While it stands, no key can have another sent to the same mailbox.
    """

    mailbox = models.TextField(primary_key=True, help_text="A keyed hash of its plainest spelling.")
    address = models.TextField(help_text="A keyed hash of the very spelling that it went to.")
    token = models.TextField(default=new_token, unique=True)
    wallet = models.TextField(db_index=True)
    has_role = models.BooleanField()
    sent = models.DateTimeField(default=timezone.now)
    is_unwanted = models.BooleanField(default=False, help_text="If so, it stands for ever.")


class Told(models.Model):
    """Notes that a notice has been put in a message to a person, so that it is in no other."""

    pk = models.CompositePrimaryKey("wallet", "key")
    wallet = models.TextField()
    key = models.TextField()
    gone_since = models.DateTimeField(null=True, help_text="When it stopped waiting.")


class Mail(models.Model):
    """One message, from when it is written until a while after the mail server has taken it."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    wallet = models.TextField(db_index=True)
    address = models.TextField()
    subject = models.TextField()
    body = models.TextField()
    stop_url = models.TextField(help_text="A POST to it stops further mail.")
    created = models.DateTimeField(default=timezone.now)
    attempts = models.IntegerField(default=0)
    due = models.DateTimeField(null=True, default=timezone.now, help_text="Empty once it has gone.")
    problem = models.TextField(default="")

    class Meta:
        indexes = [
            models.Index(fields=["due"], condition=models.Q(due__isnull=False), name="mail_waiting")
        ]

"""The table of the batch downloads that EZID's clients have asked for."""

import secrets
from datetime import timedelta

from django.db import models
from django.utils import timezone

LIFETIME = timedelta(days=7)


def new_secret() -> str:
    return secrets.token_hex(16)


class Download(models.Model):
    """What a client asked for. Its file is made each time that it is fetched."""

    id = models.TextField(primary_key=True, default=new_secret)
    token = models.TextField(help_text="The digest of the token that asked.")
    parameters = models.TextField(help_text="As a query string.")
    created = models.DateTimeField(default=timezone.now)

    @classmethod
    def current(cls) -> "models.QuerySet[Download]":
        return cls.objects.filter(created__gt=timezone.now() - LIFETIME)

    @classmethod
    def forget_old(cls) -> None:
        cls.objects.filter(created__lte=timezone.now() - LIFETIME).delete()

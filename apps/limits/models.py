"""Defines the table that counts uses against each rate limit."""

from django.db import models


class Usage(models.Model):
    """How often a limited thing was done in the current minute."""

    name = models.TextField(primary_key=True)
    minute = models.BigIntegerField()
    count = models.IntegerField()

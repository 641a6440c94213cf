"""Defines the table that says which versions of a record had each file."""

from django.db import models

from apps.ledger.models import Projected


class Span(Projected):
    """A run of consecutive versions in which a record had one file, by checksum, at one path."""

    noid = models.TextField(db_collation="C")
    sha256 = models.TextField(db_collation="C")
    path = models.TextField()
    first = models.BigIntegerField()
    last = models.BigIntegerField(null=True, help_text="Empty while the record still has it.")

    class Meta:
        indexes = [models.Index(fields=["noid", "sha256"], name="span_by_checksum")]

"""Defines the tables for IPFS: which records link to each block, and any outage of pinning."""

from django.db import models

from apps.ledger.models import Projected


class Use(Projected):
    """A row that ties an IPFS block to a record, one of whose shown versions links to it."""

    pk = models.CompositePrimaryKey("digest", "noid")
    digest = models.BinaryField()
    noid = models.TextField(db_collation="C")


class Outage(models.Model):
    """A single row that exists while Kubo fails to pin, and says why and when to try again."""

    id = models.SmallIntegerField(primary_key=True, default=1)
    failures = models.IntegerField(default=0)
    not_before = models.DateTimeField()
    problem = models.TextField()

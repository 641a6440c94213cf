"""The tables that search reads: each record's terms, its keys and its claims."""

from django.contrib.postgres.indexes import GinIndex
from django.contrib.postgres.search import SearchVectorField
from django.db import models

from apps.ledger.models import Projected


class Entry(Projected):
    """A record's row in the full-text index. A hidden or never public record has none."""

    noid = models.TextField(primary_key=True, db_collation="C")
    place = models.BigIntegerField(unique=True, help_text="Orders records by their last change.")
    terms = SearchVectorField(help_text="Its words, and a term for each filter that it passes.")

    class Meta:
        indexes = [GinIndex(fields=["terms"], name="entry_terms")]


class Key(Projected):
    """An identifier or address that a record holds, as the hash that `identifier_keys` gives."""

    pk = models.CompositePrimaryKey("key", "noid")
    key = models.BigIntegerField()
    noid = models.TextField(db_collation="C")


class Claim(Projected):
    """The version since which a record has held an identifier or a link, without a break.

    A record that has a Key and no Claim has held it from its first version. A hidden record has no
    Keys, so it has a Claim for everything that it holds.
    """

    pk = models.CompositePrimaryKey("key", "noid")
    key = models.BigIntegerField()
    noid = models.TextField(db_collation="C")
    version = models.BigIntegerField()

    class Meta:
        indexes = [models.Index(fields=["noid"], name="claim_by_record")]

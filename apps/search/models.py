"""The tables that search reads: each record's entry, keys and claims, and the facets' tallies."""

from django.contrib.postgres.indexes import GinIndex
from django.contrib.postgres.search import SearchVectorField
from django.db import models

from apps.ledger.models import Projected


class EntryColumns(Projected):
    """The abstract base for a record's row in a full-text index.

    An entry from the first release has nothing after `terms`, until `reindexing` reaches it.
    """

    noid = models.TextField(primary_key=True, db_collation="C")
    place = models.BigIntegerField(unique=True, help_text="Orders records by their last change.")
    terms = SearchVectorField(help_text="Its words, and a term for each filter that it passes.")
    # What results are sorted by
    title = models.TextField(db_default="", db_collation="C", help_text="Its start, folded.")
    issued = models.IntegerField(null=True, help_text="As in 20210600, for June 2021.")
    created = models.DateTimeField(null=True)
    # What results are counted by
    section = models.BigIntegerField(null=True)
    status = models.TextField(db_default="", db_collation="C")
    resource_type = models.TextField(db_default="", db_collation="C")
    resource_subtype = models.TextField(db_default="", db_collation="C")
    year = models.TextField(db_default="", db_collation="C")
    language = models.TextField(db_default="", db_collation="C")
    license = models.TextField(db_default="", db_collation="C")
    access = models.TextField(db_default="", db_collation="C")
    missing = models.TextField(
        db_default="", db_collation="C", help_text="A letter for each main field that it lacks."
    )

    class Meta:
        abstract = True


def _indexes(prefix: str) -> list[models.Index]:
    """Returns the indexes of a table of entries: of its terms, and for each order of results."""
    latest_first = models.F("issued").desc(nulls_last=True)
    return [
        GinIndex(fields=["terms"], name=f"{prefix}_terms"),
        models.Index(fields=["title", "place"], name=f"{prefix}_by_title"),
        models.Index(fields=["created", "place"], name=f"{prefix}_by_creation"),
        models.Index(fields=["issued", "place"], name=f"{prefix}_earliest_first"),
        models.Index(latest_first, models.F("place").desc(), name=f"{prefix}_latest_first"),
    ]


class Entry(EntryColumns):
    """A record's row in the public index. A withheld or never public record has none."""

    class Meta:
        indexes = _indexes("entry")


class UnlistedEntry(EntryColumns):
    """The row of a record that has no Entry, which only its own section's desk searches.

    A reserved record's holds the words of its private text. A withheld record's holds no words.
    """

    class Meta:
        indexes = _indexes("unlisted")


class FacetTally(Projected):
    """The number of a section's entries of one status that have one value of a facet.

    It lets a search without words count any number of records at once.
    """

    pk = models.CompositePrimaryKey("section", "is_listed", "status", "facet", "value")
    section = models.BigIntegerField()
    is_listed = models.BooleanField()
    status = models.TextField(db_collation="C")
    facet = models.TextField(db_collation="C")
    value = models.TextField(db_collation="C")
    records = models.BigIntegerField()


class Reindexing(models.Model):
    """How far the entries have been rewritten since an upgrade. It has no row once all have."""

    last_noid = models.TextField(default="", db_collation="C")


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

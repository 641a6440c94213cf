"""Defines the database's copy of the governors, their threshold, the authorities and admins."""

from __future__ import annotations

from django.db import models
from django.urls import reverse

from apps.authorities import details
from apps.ledger.models import Projected, Registry


class Governor(Projected):
    """A wallet that votes on the consortium's proposals, such as admitting an institution."""

    wallet = models.TextField(primary_key=True)

    class Meta:
        ordering = ["wallet"]

    @classmethod
    def seats(cls, wallet: str) -> bool:
        """Tells whether the wallet is one of the consortium's governors."""
        return cls.objects.filter(wallet=wallet).exists()


class Threshold(Projected):
    """How many governors must approve a proposal. The table has one row."""

    id = models.SmallIntegerField(primary_key=True, default=1)
    approvals = models.SmallIntegerField()

    @classmethod
    def now(cls) -> int:
        """Returns how many governors' approvals a proposal needs at present."""
        return cls.objects.get().approvals


class Authority(Projected):
    """A member institution (DNMA). Its id is its number in the registry."""

    id = models.BigIntegerField(primary_key=True)
    naan = models.TextField()
    prefix = models.TextField(unique=True)
    suspended = models.BooleanField(default=False)
    admitted = models.DateTimeField()
    # The details that its admins edit, as listed in `details.LABELS`
    name = models.TextField(default="")
    ror = models.TextField(default="")
    contact_url = models.TextField(default="")
    default_schema = models.TextField(default="")
    persistence_statement = models.TextField(default="")

    class Meta:
        ordering = ["name", "id"]

    def get_absolute_url(self) -> str:
        return reverse("authority", args=[self.prefix])

    @classmethod
    def mints_under(cls, naan: str) -> bool:
        """Tells whether a NAAN is the consortium's own or that of one of its authorities."""
        return Registry.objects.filter(naan=naan).exists() or cls.objects.filter(naan=naan).exists()

    @property
    def manage_url(self) -> str:
        return reverse("manage-authority", args=[self.prefix])

    @property
    def details(self) -> dict[str, str]:
        """Returns the authority's name and the other details that its admins edit, by field."""
        return {name: getattr(self, name) for name in details.LABELS}

    @property
    def statement(self) -> str:
        """Returns the authority's persistence statement, or the consortium's if it has none."""
        return self.persistence_statement or str(details.DEFAULT_STATEMENT)

    def has_admin(self, wallet: str) -> bool:
        return self.admins.filter(wallet=wallet).exists()


class Admin(Projected):
    """A wallet's role as an admin of one authority, whose sections and people it manages."""

    authority = models.ForeignKey(
        Authority, models.DO_NOTHING, db_constraint=False, related_name="admins"
    )
    wallet = models.TextField()

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["wallet", "authority"], name="one_admin")]

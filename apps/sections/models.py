from __future__ import annotations

from django.db import models

from apps.authorities.models import Admin, Authority
from apps.ledger.models import Projected


class SectionQuerySet(models.QuerySet["Section"]):
    def served_by(self, wallet: str) -> SectionQuerySet:
        """The rule of `_check_writer` in contracts/sections.vy, short of suspension."""
        curated = Curator.objects.filter(wallet=wallet).values("section")
        administered = Admin.objects.filter(wallet=wallet).values("authority")
        return self.filter(
            models.Q(id__in=curated, closed=False) | models.Q(authority__in=administered)
        ).select_related("authority")


class Section(Projected):
    """A library, lab or collection of an authority (SNA). Its id is its number in the registry."""

    id = models.BigIntegerField(primary_key=True)
    authority = models.ForeignKey(
        Authority, models.DO_NOTHING, db_constraint=False, related_name="sections"
    )
    shoulder = models.TextField(unique=True)
    name = models.TextField(default="")
    closed = models.BooleanField(default=False)
    created = models.DateTimeField()

    objects = SectionQuerySet.as_manager()

    class Meta:
        ordering = ["id"]

    def is_served_by(self, wallet: str) -> bool:
        return Section.objects.served_by(wallet).filter(id=self.id).exists()


class Curator(Projected):
    section = models.ForeignKey(
        Section, models.DO_NOTHING, db_constraint=False, related_name="curators"
    )
    wallet = models.TextField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["wallet", "section"], name="one_curator")]

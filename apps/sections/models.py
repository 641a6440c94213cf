"""Defines the database's copy of the sections, their curators, ARK ranges and invitations."""

from __future__ import annotations

from django.db import models
from django.urls import reverse

from apps.authorities.models import Admin, Authority
from apps.ledger.models import Projected

MAX_NAMESPACE = 49  # a NAAN, a slash and 32 characters


class SectionQuerySet(models.QuerySet["Section"]):
    def served_by(self, wallet: str) -> SectionQuerySet:
        """Returns the sections whose records the wallet may change, as a curator or an admin.

        A closed section is left to its admins. This is the rule of `_check_writer` in
        contracts/sections.vy, except that an authority's suspension is ignored.
        """
        curated = Curator.objects.filter(wallet=wallet).values("section")
        administered = Admin.objects.filter(wallet=wallet).values("authority")
        return self.filter(
            models.Q(id__in=curated, closed=False) | models.Q(authority__in=administered)
        ).select_related("authority")

    def open(self) -> SectionQuerySet:
        """Returns the sections that are not closed and whose authority is not suspended."""
        return self.filter(closed=False, authority__suspended=False).select_related("authority")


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

    def get_absolute_url(self) -> str:
        return reverse("section", args=[self.shoulder])

    @property
    def manage_url(self) -> str:
        return f"{self.authority.manage_url}#{self.shoulder}"

    @property
    def stem(self) -> str:
        """Returns "NAAN/shoulder", with which every name that the section mints starts."""
        return f"{self.authority.naan}/{self.shoulder}"

    def is_served_by(self, wallet: str) -> bool:
        """Tells whether the wallet may change this section's records, ignoring any suspension."""
        return Section.objects.served_by(wallet).filter(id=self.id).exists()


class Curator(Projected):
    """A wallet's role as a curator of one section, whose records it may register and change."""

    section = models.ForeignKey(
        Section, models.DO_NOTHING, db_constraint=False, related_name="curators"
    )
    wallet = models.TextField()

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["wallet", "section"], name="one_curator")]


class Namespace(Projected):
    """A range of ARKs that were issued elsewhere, and that a section may register."""

    start = models.TextField(primary_key=True, help_text="What its noids start with: NAAN/prefix.")
    section = models.ForeignKey(
        Section, models.DO_NOTHING, db_constraint=False, related_name="namespaces"
    )

    class Meta:
        ordering = ["start"]

    @classmethod
    def holding(cls, noid: str) -> Namespace | None:
        """Returns the granted range of existing ARKs that contains the given name, or None."""
        starts = [noid[:length] for length in range(1, min(len(noid), MAX_NAMESPACE) + 1)]
        return cls.objects.filter(start__in=starts).select_related("section__authority").first()


class Invitation(Projected):
    """An invitation, sent as a link, to become a curator of a section.

    The row is deleted once the invitation is used, cancelled or voided by its inviter's removal.
    """

    section = models.ForeignKey(
        Section, models.DO_NOTHING, db_constraint=False, related_name="invitations"
    )
    ticket = models.TextField(help_text="The address of the key that its link holds.")
    inviter = models.TextField()
    deadline = models.DateTimeField()

    class Meta:
        ordering = ["deadline", "id"]
        constraints = [models.UniqueConstraint(fields=["section", "ticket"], name="one_ticket")]

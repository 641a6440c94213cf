"""Stores people's names, their applications for roles, and their answers to appointments."""

from __future__ import annotations

import uuid

from django.db import models
from django.utils.translation import gettext as _

from apps.authorities.models import Authority
from apps.sections.models import Section

GOVERNORS = ""


class Name(models.Model):
    """The name by which one circle of colleagues, an authority or the governors, knows a key.

    Each circle has its own names, so no admin can rename a key for other people.
    """

    circle = models.TextField(help_text="An authority's prefix, or GOVERNORS.")
    wallet = models.TextField()
    text = models.TextField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["circle", "wallet"], name="one_name")]


class Application(models.Model):
    """A person's request for a role, or for their institution's admission. Deleted once granted."""

    class Role(models.TextChoices):
        CURATOR = "curator"
        ADMIN = "admin"
        GOVERNOR = "governor"
        INSTITUTION = "institution"

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    wallet = models.TextField(unique=True)
    name = models.TextField()
    contact = models.TextField(default="", db_default="", help_text="How to reach the applicant.")
    role = models.TextField(choices=Role)
    authority = models.ForeignKey(
        Authority, models.DO_NOTHING, db_constraint=False, null=True, related_name="applications"
    )
    section = models.ForeignKey(
        Section, models.DO_NOTHING, db_constraint=False, null=True, related_name="+"
    )
    institution = models.JSONField(default=dict, help_text="Of one that asks to be admitted.")
    lost_key = models.BooleanField(default=False)
    declined = models.BooleanField(default=False)
    # The copy's last block when the person applied. Only a later event can grant the application,
    # so a rebuild does not mistake a role that was held long ago for the answer.
    after_block = models.BigIntegerField()
    created = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["created"]

    @property
    def wish(self) -> str:
        """Returns what the applicant asks for, in words, such as "Curator of Central Library"."""
        if self.section:
            return _("Curator of %s") % self.section.name
        if self.authority:
            return _("Admin of %s") % self.authority.name
        if self.role == self.Role.GOVERNOR:
            return _("Governor of the consortium")
        return _("Membership for %s") % str(self.institution["name"])


class Grant(models.Model):
    """Notes for a while that a wallet's application was granted, so that its holder can be told."""

    wallet = models.TextField(primary_key=True)
    application = models.UUIDField()
    time = models.DateTimeField(auto_now=True)


class Appointment(models.Model):
    """Records the last time that a key was given a role, and whether its holder has accepted.

    A role that is older than this portal's `Registry.joined_in` has no row, and counts as accepted.
    """

    class Answer(models.TextChoices):
        NONE = "none"
        ACCEPTED = "accepted"
        DECLINED = "declined"

    wallet = models.TextField()
    authority = models.ForeignKey(
        Authority, models.DO_NOTHING, db_constraint=False, db_index=False, related_name="+"
    )
    section = models.ForeignKey(
        Section,
        models.DO_NOTHING,
        db_constraint=False,
        db_index=False,
        null=True,
        related_name="+",
        help_text="Empty for an admin.",
    )
    block = models.BigIntegerField()
    appointer = models.TextField()
    replaced = models.TextField(help_text="The key whose place it took, or the zero address.")
    answer = models.TextField(choices=Answer)

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(
                fields=["wallet", "authority", "section"],
                nulls_distinct=False,
                name="one_appointment",
            )
        ]

    @property
    def role(self) -> str:
        """Returns the appointment's role in words, such as "Curator of Central Library"."""
        if self.section:
            return _("Curator of %s") % self.section.name
        return _("Admin of %s") % self.authority.name

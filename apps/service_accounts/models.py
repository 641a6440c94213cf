"""Defines service accounts, their API tokens, and the admins' signed approvals of their use."""

from __future__ import annotations

import uuid

from django.db import models
from django.urls import reverse

from apps.authorities.models import Admin
from apps.sections.models import Section


class Service(models.Model):
    """A wallet that the portal keeps, so that software can write to one section's records.

    It can write only while the chain has its wallet as a curator.
    """

    section = models.ForeignKey(
        Section, models.DO_NOTHING, db_constraint=False, related_name="services"
    )
    name = models.TextField()
    wallet = models.TextField(unique=True)
    keystore = models.JSONField(
        help_text="Encrypted with a secret that the database does not hold."
    )
    created = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["id"]

    def get_absolute_url(self) -> str:
        return reverse("service", args=[self.id])

    @property
    def is_granted(self) -> bool:
        """Tells whether this service's wallet is a curator of its section, and so may write."""
        return self.section.curators.filter(wallet=self.wallet).exists()


class Sponsored(models.Model):
    """The base of tokens and scheduled harvests, which write as a service in an admin's name.

    Each works only while that admin, its sponsor, is still an admin.
    """

    sponsor = models.TextField(
        default="", help_text="The admin who made or last confirmed it. Empty if that is not known."
    )
    sponsored_in = models.BigIntegerField(default=0, help_text="The copy's last block then.")
    has_lost_sponsor = models.BooleanField(default=False)

    class Meta:
        abstract = True

    @staticmethod
    def is_working() -> models.Q:
        """Returns the query condition for tokens or harvests that have not lost their sponsor.

        One with no known sponsor passes too, unless flagged. The `has_lost_sponsor` flag keeps one
        stopped even if its sponsor is appointed again.
        """
        sponsor = Admin.objects.filter(
            wallet=models.OuterRef("sponsor"),
            authority=models.OuterRef("service__section__authority"),
        )
        return models.Q(has_lost_sponsor=False) & (
            models.Q(sponsor="") | models.Q(models.Exists(sponsor))
        )

    @property
    def is_stopped(self) -> bool:
        """Tells whether this token or harvest has stopped because it lost its sponsoring admin."""
        return not type(self)._default_manager.filter(self.is_working(), pk=self.pk).exists()


class Token(Sponsored):
    """An API token with which software writes as a service. It is stored as a hash, not as text."""

    service = models.ForeignKey(Service, models.CASCADE, related_name="tokens")
    maker = models.TextField(default="", help_text="Empty for one made before makers were kept.")
    digest = models.TextField(unique=True)
    ending = models.TextField(help_text="Its last four characters, to tell it by.")
    created = models.DateTimeField(auto_now_add=True)
    last_used = models.DateTimeField(null=True)

    class Meta:
        ordering = ["id"]


class Approval(models.Model):
    """An admin's signed consent to make a token, or to let a token or a scheduled harvest go on.

    It stays off the chain, since tokens and harvests exist at this portal alone.
    """

    class Subject(models.TextChoices):
        NEW_TOKEN = "new token"
        TOKEN = "token"
        SCHEDULE = "schedule"

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    service = models.ForeignKey(Service, models.CASCADE, related_name="approvals")
    subject = models.TextField(choices=Subject)
    item = models.BigIntegerField(default=0, help_text="The id of the token or the schedule.")
    signer = models.TextField()
    summary = models.TextField()
    deadline = models.BigIntegerField()
    signature = models.BinaryField(default=b"")

    def get_absolute_url(self) -> str:
        """Returns the prefix of the URLs at which this approval is signed. It has no page."""
        return reverse("approval-accept", args=[self.id]).removesuffix("/accept")

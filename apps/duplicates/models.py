"""The models for pairs of records that are suspected of being duplicates."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from apps.records.models import Record


class Reason(models.TextChoices):
    """Why a record is suspected of duplicating another."""

    IDENTIFIER = "identifier", _("It has the same identifier.")
    LINK = "link", _("It has the same URL.")
    FILE = "file", _("It has a file with the same checksum.")
    DESCRIPTION = "description", _("It is described almost alike.")


class Suspicion(models.Model):
    """A note that one record may be a duplicate of another, which a curator can dismiss.

    A pair has one for each of its records, since each record's section decides alone.
    """

    record = models.ForeignKey(
        Record, models.DO_NOTHING, db_constraint=False, db_index=False, related_name="+"
    )
    other = models.ForeignKey(Record, models.DO_NOTHING, db_constraint=False, related_name="+")
    score = models.FloatField(default=0)
    reason = models.TextField(choices=Reason)
    is_dismissed = models.BooleanField(default=False)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["record", "other"], name="one_suspicion")]

"""Stores which sites may use each section's "Get dARK" button."""

from django.db import models

from apps.sections.models import Section


class Site(models.Model):
    """An origin whose pages may use the section's "Get dARK" button."""

    section = models.ForeignKey(
        Section, models.DO_NOTHING, db_constraint=False, related_name="sites"
    )
    origin = models.TextField()

    class Meta:
        ordering = ["origin"]
        constraints = [models.UniqueConstraint(fields=["section", "origin"], name="one_site")]

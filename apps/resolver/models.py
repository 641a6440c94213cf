"""The table of what an admin has said about a range of ARKs that is moving to this portal."""

from django.db import models

from apps.sections.models import Namespace


class Move(models.Model):
    """A granted range's old resolver and shoulders. They are not on the chain."""

    start = models.TextField(primary_key=True, help_text="That of the range.")
    old_resolver = models.TextField(default="", help_text="Where its unknown names are sent.")
    shoulders = models.JSONField(default=list, help_text="On which EZID's clients may mint.")

    @classmethod
    def of(cls, namespace: Namespace) -> "Move":
        """Returns what is stored about a range, or else an unsaved row that says nothing."""
        return cls.objects.filter(start=namespace.start).first() or cls(start=namespace.start)

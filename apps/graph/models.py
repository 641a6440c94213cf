"""The table of the graph's edges."""

from django.db import models

from apps.ledger.models import Projected


class Edge(Projected):
    """A relation that a record stated to something, from one place on the chain until another.

    `until` is null while the record still states it. Only public and merged records state any.
    """

    noid = models.TextField(db_collation="C")
    type = models.TextField()
    target = models.BigIntegerField(help_text="The key of an identifier or a link.")
    pinned = models.BigIntegerField(null=True, help_text="The version of the target that it means.")
    since = models.BigIntegerField()
    until = models.BigIntegerField(null=True)

    class Meta:
        indexes = [
            models.Index(fields=["target", "type"], name="edge_by_target"),
            models.Index(fields=["noid"], condition=models.Q(until=None), name="edge_standing"),
        ]

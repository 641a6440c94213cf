from django.db import models

from apps.records.models import Record, RecordState


class Version(RecordState):
    """One signed state of a record."""

    pk = models.CompositePrimaryKey("record", "version")
    record = models.ForeignKey(
        Record, models.DO_NOTHING, db_constraint=False, db_index=False, related_name="versions"
    )
    action = models.SmallIntegerField()
    body = models.BinaryField(help_text="The root block, if the action carries a document.")
    block = models.BigIntegerField()
    transaction = models.TextField()

    class Meta:
        ordering = ["version"]

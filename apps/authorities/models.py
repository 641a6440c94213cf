from django.db import models

from apps.ledger.models import Projected


class Governor(Projected):
    wallet = models.TextField(primary_key=True)


class Authority(Projected):
    """A member institution (DNMA). Its id is its number in the registry."""

    id = models.BigIntegerField(primary_key=True)
    naan = models.TextField()
    prefix = models.TextField(unique=True)
    suspended = models.BooleanField(default=False)
    admitted = models.DateTimeField()
    # Its details
    name = models.TextField(default="")
    ror = models.TextField(default="")
    contact_url = models.TextField(default="")
    default_schema = models.TextField(default="")
    persistence_statement = models.TextField(default="")


class Admin(Projected):
    authority = models.ForeignKey(
        Authority, models.DO_NOTHING, db_constraint=False, related_name="admins"
    )
    wallet = models.TextField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["wallet", "authority"], name="one_admin")]

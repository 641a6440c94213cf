"""The link checker's tables: links, their hosts, and detours to mirrors."""

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.records.models import Record


class State(models.TextChoices):
    """What the checker last concluded about a link."""

    UNCHECKED = "unchecked", _("Not checked yet")
    WORKING = "working", _("Working")
    UNAVAILABLE = "unavailable", _("Temporarily unavailable")
    BLOCKED = "blocked", _("Blocked to robots")
    BROKEN = "broken", _("Broken")


TROUBLED = models.Q(state=State.BROKEN) | ~models.Q(moved_to="")


class Link(models.Model):
    """One of a public record's links, with its last check's result and when the next is due."""

    record = models.ForeignKey(Record, models.DO_NOTHING, db_constraint=False, related_name="+")
    url = models.TextField()
    host = models.TextField()
    state = models.TextField(choices=State, default=State.UNCHECKED)
    status = models.SmallIntegerField(default=0, help_text="Of its last answer; 0 if it gave none.")
    failures = models.IntegerField(default=0)
    failing_since = models.DateTimeField(null=True)
    broken_at = models.DateTimeField(null=True, help_text="When it was last found to be broken.")
    moved_to = models.TextField(default="")
    is_muted = models.BooleanField(default=False)
    checked = models.DateTimeField(null=True)
    due = models.DateTimeField(default=timezone.now)

    class Meta:
        indexes = [
            models.Index(fields=["host", "due"], name="link_due"),
            models.Index(fields=["record"], condition=TROUBLED, name="link_troubled"),
            models.Index(
                fields=["broken_at"],
                condition=models.Q(state=State.BROKEN),
                name="link_newly_broken",
            ),
        ]


class ListVisit(models.Model):
    """When a curator last opened a section's list of broken links."""

    pk = models.CompositePrimaryKey("wallet", "section")
    wallet = models.TextField()
    section = models.BigIntegerField()
    time = models.DateTimeField()


class Host(models.Model):
    """A site that links point to, with its robots.txt and the earliest time to ask it again."""

    name = models.TextField(primary_key=True)
    not_before = models.DateTimeField(default=timezone.now)
    robots = models.TextField(default="")
    robots_read = models.DateTimeField(null=True)


class Detour(models.Model):
    """The mirror that a record's ARK leads to while the record's first link is broken."""

    noid = models.TextField(primary_key=True, db_collation="C")
    link = models.TextField()
    mirror = models.TextField()

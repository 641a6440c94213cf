"""The models for bulk jobs: their files, rows and schedules, and the history of imported rows."""

from __future__ import annotations

import uuid
from collections import Counter

from django.db import models
from django.db.models.functions import Now
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from apps.identifiers.ark import label
from apps.ledger.models import Request
from apps.sections.models import Section
from apps.service_accounts.models import Service, Sponsored


class Outcome(models.TextChoices):
    """What a job does, or would do, about one row."""

    MINT = "minted", _("New")
    UPDATE = "updated", _("Updated")
    WITHDRAW = "withdrawn", _("Withdrawn")
    UNCHANGED = "unchanged", _("Unchanged")
    DUPLICATE = "duplicates", _("Duplicate")
    DELETED = "deleted", _("Deleted at the source")
    LEFT_OUT = "left_out", _("Left out")
    ERROR = "errors", _("Has a problem")


CHANGING = (Outcome.MINT, Outcome.UPDATE, Outcome.WITHDRAW)


class Job(models.Model):
    """An import, harvest or other change to many records, which is signed as one request.

    The job's whole state is in the database, so a lost worker or broker loses nothing.
    """

    class Kind(models.TextChoices):
        IMPORT = "import", _("Import")
        HARVEST = "harvest", _("Harvest")
        RELINK = "relink", _("Change of address")
        WITHDRAW = "withdraw", _("Withdrawal")
        RESERVE = "reserve", _("Reservation")
        UNDO = "undo", _("Undo")
        EDIT = "edit", _("Change of a field")
        RESTORE = "restore", _("Restoration")
        TRANSFER = "transfer", _("Transfer to another section")
        MERGE = "merge", _("Merging of duplicates")

    class Stage(models.TextChoices):
        """How far the worker has got with a job.

        Once the job is PLANNED, its request tells how far it has got since.
        """

        FETCHING = "fetching"
        PLANNING = "planning"
        PLANNED = "planned"
        FAILED = "failed"
        CANCELLED = "cancelled"

    class State(models.TextChoices):
        """Where a job is, as its curator sees it. It is worked out, and never stored."""

        FETCHING = "fetching"
        PLANNING = "planning"
        READY = "ready"  # planned, and waiting for its signature
        REGISTERING = "registering"
        DONE = "done"
        STOPPED = "stopped"  # planned, but its request failed or is gone
        FAILED = "failed"  # it could not be planned
        CANCELLED = "cancelled"

    # The `seen_as` of a job from the first release, whose end is no news.
    UNTRACKED = "untracked"

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    section = models.ForeignKey(Section, models.DO_NOTHING, db_constraint=False, related_name="+")
    signer = models.TextField()
    kind = models.TextField(choices=Kind)
    title = models.TextField()
    options = models.JSONField(default=dict)
    language = models.TextField(default=get_language, help_text="Of what the worker writes.")
    stage = models.TextField(choices=Stage, default=Stage.PLANNING)
    # Raised whenever a plan in the making would be out of date.
    revision = models.IntegerField(default=0)
    attempts = models.IntegerField(default=0, help_text="At this stage, that came to nothing.")
    not_before = models.DateTimeField(null=True, help_text="When a repository asked us to return.")
    progress = models.IntegerField(default=0, help_text="The records read or fetched so far.")
    problem = models.TextField(default="")
    survey = models.JSONField(default=dict)
    counts = models.JSONField(default=dict, help_text="Of its rows, by outcome.")
    request = models.OneToOneField(Request, models.SET_NULL, null=True, related_name="job")
    planned = models.DateTimeField(
        null=True, help_text="When it began to compare with the records."
    )
    created = models.DateTimeField(auto_now_add=True)
    seen_as = models.TextField(
        default="", db_default=UNTRACKED, help_text="Its state when its curator last looked."
    )

    class Meta:
        ordering = ["-created"]
        indexes = [models.Index(fields=["signer", "-created"], name="job_by_signer")]

    def get_absolute_url(self) -> str:
        return reverse("job", args=[self.id])

    @property
    def state(self) -> Job.State:
        """Tells where the job is: by its stage until it is planned, and then by its request."""
        if self.stage != self.Stage.PLANNED:
            return self.State(self.stage)
        if not self.request:
            return self.State.STOPPED if self.changes else self.State.DONE
        return {
            Request.State.UNSIGNED: self.State.READY,
            Request.State.REGISTERING: self.State.REGISTERING,
            Request.State.REGISTERED: self.State.DONE,
            Request.State.FAILED: self.State.STOPPED,
        }[Request.State(self.request.state)]

    @property
    def changes(self) -> int:
        """Returns how many of the job's rows mint, update or withdraw a record."""
        return sum(self.counts.get(each, 0) for each in CHANGING)

    @property
    def is_busy(self) -> bool:
        """Tells whether the job is being fetched, planned or registered."""
        return self.state in (self.State.FETCHING, self.State.PLANNING, self.State.REGISTERING)

    @property
    def awaits_curator(self) -> bool:
        """Tells whether the job needs its curator, because it is ready to sign or has stopped."""
        return self.state in (self.State.READY, self.State.STOPPED)

    @property
    def gaps(self) -> list[str]:
        """Returns which of "title" and "link" are missing from every record that the job writes."""
        filled = self.survey.get("filled", {})
        return [name for name in ("title", "link") if filled.get("rows") and not filled[name]]

    @property
    def is_signed(self) -> bool:
        return bool(self.request and self.request.accepted)

    @property
    def is_for_admins(self) -> bool:
        """Tells whether the job undoes a key's changes, and so is about a whole institution."""
        return self.kind == self.Kind.UNDO and "job" not in self.options

    @property
    def is_from_the_desk(self) -> bool:
        """Tells whether the job is about records that were selected, or pairs of duplicates."""
        return self.kind == self.Kind.MERGE or "of_selection" in self.options

    @property
    def can_be_undone(self) -> bool:
        """Tells whether the job is over, and has registered something."""
        if self.kind == self.Kind.UNDO or self.is_busy:
            return False
        own = Request.objects.filter(signer=self.signer, origin=self.get_absolute_url())
        return own.filter(parts__transaction__gt="").exists()

    def tally(self) -> Counter[str]:
        """Counts the job's rows by outcome.

        Until the job is signed, this is what it would do. After that, it is what it has done.
        """
        rows = (
            self.rows.exclude(outcome__in=CHANGING, is_done=False) if self.is_signed else self.rows
        )
        return Counter(
            dict(rows.values_list("outcome").annotate(models.Count("number")).order_by())
        )


class Piece(models.Model):
    """A megabyte of a job's uploaded file, or one page of its harvest.

    Pieces are kept in the database so that any worker can read them.
    """

    job = models.ForeignKey(Job, models.CASCADE, related_name="pieces")
    file = models.IntegerField()
    data = models.BinaryField()

    class Meta:
        ordering = ["id"]


class Row(models.Model):
    """One line of a job's preview and results: an entry or record, and what the job does to it."""

    pk = models.CompositePrimaryKey("job", "number")
    job = models.ForeignKey(
        Job, models.CASCADE, db_index=False, db_constraint=False, related_name="rows"
    )
    number = models.IntegerField()
    outcome = models.TextField(choices=Outcome)
    noid = models.TextField()
    source_id = models.TextField()
    title = models.TextField()
    link = models.TextField()
    glimpse = models.TextField(help_text="Its creators and date, or what it changes.")
    message = models.TextField()
    repeats = models.IntegerField(null=True, help_text="The row that stands for it.")
    lookalike = models.TextField(help_text="The noid of a record that it may be a duplicate of.")
    is_different = models.BooleanField(help_text="From that one, on its curator's word.")
    alike_row = models.IntegerField(null=True, help_text="Another row that may be the same work.")
    survivor = models.TextField(db_default="", help_text="The noid that a merge makes it lead to.")
    # Where its change is in the job's request
    part = models.IntegerField(null=True)
    position = models.IntegerField(null=True)
    is_done = models.BooleanField()
    # The hashes under which Source will remember this row's record
    id_key = models.BigIntegerField(null=True)
    is_id_sure = models.BooleanField()
    content_key = models.BigIntegerField(null=True)
    cells_key = models.BigIntegerField(null=True)

    class Meta:
        ordering = ["number"]
        indexes = [models.Index(fields=["job", "part"], name="row_by_part")]

    @property
    def ark(self) -> str:
        """Returns the ARK of the row's record, or "" until the record has one.

        A row that repeats another row has that row's ARK.
        """
        row = Row.objects.get(job=self.job_id, number=self.repeats) if self.repeats else self
        return label(row.noid) if row.noid and (row.is_done or row.outcome != Outcome.MINT) else ""


class RowText(models.Model):
    """The document of a row that is only reserved, until it becomes its record's private text."""

    pk = models.CompositePrimaryKey("job", "number")
    job = models.ForeignKey(Job, models.CASCADE, db_index=False, related_name="texts")
    number = models.IntegerField()
    document = models.JSONField()


class Selected(models.Model):
    """A record that a curator has ticked on a section's desk."""

    pk = models.CompositePrimaryKey("wallet", "section", "noid")
    wallet = models.TextField()
    section = models.ForeignKey(
        Section, models.DO_NOTHING, db_constraint=False, db_index=False, related_name="+"
    )
    noid = models.TextField(db_collation="C")
    time = models.DateTimeField(db_default=Now())


class JobRecord(models.Model):
    """A record that was selected when a job was started, and that the job works on."""

    pk = models.CompositePrimaryKey("job", "noid")
    job = models.ForeignKey(
        Job, models.CASCADE, db_index=False, db_constraint=False, related_name="selected"
    )
    noid = models.TextField(db_collation="C")


class Source(models.Model):
    """Remembers which record an imported row became, under a hash of its id, content or cells.

    The same table keeps a curator's verdict on a row that looked like a duplicate.
    """

    class Kind(models.TextChoices):
        """What a remembered key is the hash of."""

        SURE_ID = "sure id"  # a source id that is unique everywhere, such as a UUID
        LATEST = "latest"  # the content that the record was last imported with
        FINGERPRINT = "fingerprint"  # the row that it was last imported from, as its file had it
        OTHER = "other"

    pk = models.CompositePrimaryKey("section", "key")
    section = models.ForeignKey(
        Section, models.DO_NOTHING, db_constraint=False, db_index=False, related_name="+"
    )
    key = models.BigIntegerField()
    noid = models.TextField(db_index=True, db_collation="C")
    kind = models.TextField(choices=Kind, default=Kind.OTHER)


class ColumnChoice(models.Model):
    """A curator's choice of what a column is imported as, kept for the section's next file."""

    pk = models.CompositePrimaryKey("section", "column")
    section = models.ForeignKey(
        Section, models.DO_NOTHING, db_constraint=False, db_index=False, related_name="+"
    )
    column = models.TextField()
    target = models.TextField()
    layout = models.BigIntegerField(help_text="The hash of the header that it was made for.")


class StatusChoice(models.Model):
    """A curator's answer to whether a source's status word, which we do not know, means public."""

    pk = models.CompositePrimaryKey("section", "word")
    section = models.ForeignKey(
        Section, models.DO_NOTHING, db_constraint=False, db_index=False, related_name="+"
    )
    word = models.TextField()
    is_public = models.BooleanField()


class EarlyImport(models.Model):
    """A record that the first release imported, and that no file has been matched to since.

    That release read less from a file, so the same row now gives other content.
    """

    pk = models.CompositePrimaryKey("section", "noid")
    section = models.ForeignKey(
        Section, models.DO_NOTHING, db_constraint=False, db_index=False, related_name="+"
    )
    noid = models.TextField(db_collation="C")
    title_key = models.BigIntegerField(
        null=True, help_text="A hash of its title and year as imported. The next import sets it."
    )

    class Meta:
        indexes = [models.Index(fields=["section", "title_key"], name="early_import_by_title")]


class Schedule(Sponsored):
    """A harvest of one repository that is repeated every so many days, and signed by a service."""

    service = models.ForeignKey(Service, models.CASCADE, related_name="schedules")
    url = models.TextField()
    set_spec = models.TextField()
    days = models.IntegerField()
    withdraws_deleted = models.BooleanField()
    language = models.TextField(default=get_language)
    due = models.DateTimeField(default=timezone.now)
    job = models.ForeignKey(
        Job, models.SET_NULL, null=True, related_name="+", help_text="The latest."
    )
    problem = models.TextField(default="")

    class Meta:
        ordering = ["id"]

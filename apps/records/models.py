"""The tables of records, their counts and linked blocks, and what only this portal keeps."""

from __future__ import annotations

import uuid
from collections.abc import Sequence
from typing import Any
from urllib.parse import quote

from django.conf import settings
from django.contrib.auth.base_user import AbstractBaseUser
from django.contrib.auth.models import AnonymousUser
from django.db import models
from django.db.models.base import ModelState
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.identifiers import target_urls
from apps.identifiers.ark import Reading, label
from apps.ledger import outbox
from apps.ledger.models import Projected, Request
from apps.records import document_blocks
from apps.sections.models import Section


class Status(models.IntegerChoices):
    """The states that a record can be in, numbered as in contracts/records.vy."""

    RESERVED = 1, _("Reserved")
    PUBLIC = 2, _("Public")
    WITHDRAWN = 3, _("Withdrawn")
    MERGED = 4, _("Merged")
    RETIRED = 5, _("Retired")


EDITABLE = (Status.RESERVED, Status.PUBLIC, Status.WITHDRAWN)
HIDDEN = models.Q(status=Status.WITHDRAWN, notice__contains={"hide": True})
# The records of which no version may be shown. `history.withholding` has the whole rule.
WITHHELD = HIDDEN | models.Q(is_suppressed=True)
LISTED = models.Q(status=Status.PUBLIC, is_suppressed=False)


class RecordState(Projected):
    """The abstract base for the columns that a record and each of its versions both have."""

    version = models.BigIntegerField()
    status = models.SmallIntegerField(choices=Status)
    section = models.ForeignKey(
        Section, models.DO_NOTHING, db_constraint=False, db_index=False, related_name="+"
    )
    digest = models.BinaryField(help_text="The SHA-256 of the document's root block.")
    readable = models.BooleanField()
    notice = models.JSONField(default=dict, help_text="Of a withdrawal or a merge.")
    signer = models.TextField()
    time = models.DateTimeField()

    class Meta:
        abstract = True

    @property
    def cid(self) -> str:
        return document_blocks.root_cid(bytes(self.digest))

    @property
    def status_name(self) -> str:
        return Status(self.status).name.lower()


class Record(RecordState):
    """The record that one ARK identifies, as of its latest version."""

    noid = models.TextField(primary_key=True, db_collation="C")
    pid_hash = models.BinaryField(unique=True)
    document = models.JSONField()
    sealed = models.JSONField(default=dict, help_text="The document, while it is hidden.")
    link = models.TextField(help_text="The first link, ready for a Location header.")
    owner = models.TextField(help_text="The registrant's wallet.")
    created = models.DateTimeField()
    status_since = models.DateTimeField()
    offered_to = models.ForeignKey(
        Section, models.DO_NOTHING, db_constraint=False, db_index=False, null=True, related_name="+"
    )
    is_suppressed = models.BooleanField(
        default=False, db_default=False, help_text="Whether a Suppression covers its document."
    )

    # Set only on an unsaved copy, which stands for a redacted or suppressed version.
    is_version_withheld = False
    # Set by `private_texts.reveal`, after which `document` is for the record's keepers alone.
    is_revealed = False
    has_private_text = False

    class Meta:
        indexes = [
            models.Index(fields=["section", "-time", "noid"], name="record_by_section"),
            models.Index(
                fields=["-status_since", "noid"],
                condition=models.Q(status=Status.PUBLIC),
                name="record_newly_public",
            ),
            models.Index(
                fields=["offered_to", "section"],
                condition=models.Q(offered_to__isnull=False),
                name="record_offered",
            ),
        ]

    def get_absolute_url(self) -> str:
        return f"/{self.ark}?info"

    def __copy__(self) -> Record:
        """Returns a shallow copy of the record, quickly.

        The usual way, through pickling's hooks, would take a twentieth of indexing's time.
        """
        twin = object.__new__(Record)
        state = ModelState()
        state.db = self._state.db
        state.adding = self._state.adding
        state.fields_cache = self._state.fields_cache.copy()
        vars(twin).update(vars(self), _state=state)
        return twin

    @classmethod
    def first_named(cls, readings: Sequence[Reading]) -> tuple[Record, Reading] | None:
        """Returns the record for the first reading of an ARK that has one, and that reading."""
        records = cls.objects.select_related("section__authority").in_bulk(
            {each.noid for each in readings}
        )
        return next(((records[each.noid], each) for each in readings if each.noid in records), None)

    @property
    def ark(self) -> str:
        return label(self.noid)

    @property
    def title(self) -> str:
        return str(self.document.get("title", ""))

    def location_of(self, file: dict[str, Any]) -> str:
        """Returns the address of one of the record's files, or "" if there is none.

        That is the file's own first address, or else its path under the record's link.
        """
        if "urls" in file:
            return target_urls.to_uri(file["urls"][0])
        return (
            "" if "?" in self.link else target_urls.extended(self.link, "/" + quote(file["path"]))
        )

    @property
    def is_editable(self) -> bool:
        return self.status in EDITABLE and not self.is_withheld

    @property
    def is_hidden(self) -> bool:
        """Tells whether the record's withdrawal asks portals to show none of its metadata."""
        return self.status == Status.WITHDRAWN and self.notice.get("hide") is True

    @property
    def is_withheld(self) -> bool:
        """Tells whether the record's document may not be shown, and so is kept in `sealed`."""
        return self.is_hidden or self.is_suppressed or self.is_version_withheld

    @property
    def is_public(self) -> bool:
        return self.status == Status.PUBLIC

    def is_kept_by(self, viewer: AbstractBaseUser | AnonymousUser) -> bool:
        """Tells whether the viewer is a signed-in curator or admin of the record's section."""
        return viewer.is_authenticated and self.section.is_served_by(viewer.get_username())

    @property
    def was_never_public(self) -> bool:
        return self.status in (Status.RESERVED, Status.RETIRED)


class Tally(Projected):
    """The number of records that a section keeps, for one status and one month of creation.

    It is stored so that no page has to count a million records.
    """

    pk = models.CompositePrimaryKey("section", "month", "status")
    section = models.ForeignKey(
        Section, models.DO_NOTHING, db_constraint=False, db_index=False, related_name="tallies"
    )
    month = models.DateField(help_text="In which they got their ARKs.")
    status = models.SmallIntegerField(choices=Status)
    records = models.BigIntegerField()

    @classmethod
    def total(cls, **filters: object) -> int:
        """Returns the number of records in all the tallies that match the filters."""
        tallies = cls.objects.filter(**filters)
        return int(tallies.aggregate(total=models.Sum("records", default=0))["total"])


class LinkedBlock(Projected):
    """A piece of a document that was too large for one block, keyed by the piece's SHA-256."""

    digest = models.BinaryField(primary_key=True)
    data = models.BinaryField()

    @classmethod
    def fetch(cls, digest: bytes) -> bytes | None:
        data = cls.objects.filter(digest=digest).values_list("data", flat=True).first()
        return None if data is None else bytes(data)


class Suppression(models.Model):
    """The operator's order that this portal answer 451 for a record, or for one of its versions.

    It is not on the chain, so other portals know nothing of it.
    """

    ALL_VERSIONS = 0

    pk = models.CompositePrimaryKey("noid", "version")
    noid = models.TextField(db_collation="C")
    version = models.BigIntegerField(help_text="0 stands for all, future ones too.")
    digest = models.BinaryField(default=b"", help_text="Any version with this document is covered.")
    reason = models.TextField()
    time = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["noid", "version"]

    def covers(self, record: Record) -> bool:
        """Tells whether the order covers the document that its record has now."""
        return self.version == self.ALL_VERSIONS or bytes(self.digest) == bytes(record.digest)


class PrivateText(models.Model):
    """The document of a reserved record, kept off the chain until the record is published."""

    noid = models.TextField(primary_key=True, db_collation="C")
    document = models.JSONField()


class DraftQuerySet(models.QuerySet["Draft"]):
    def unsubmitted(self) -> DraftQuerySet:
        """Leaves out the drafts whose submission is being registered, or has been."""
        submissions = Request.objects.filter(
            signer=models.OuterRef("account__address"),
            nonce=models.OuterRef("nonce"),
            state__in=[Request.State.REGISTERING, Request.State.REGISTERED],
        ).exclude(kind=Request.Kind.RESERVE)
        return self.exclude(models.Exists(submissions))

    def held_by(self, account: AbstractBaseUser) -> DraftQuerySet:
        """Returns an account's drafts, without those that wait for a colleague to open them."""
        return self.filter(account=account.pk).exclude(handover__in=Draft.WAITING)


class Draft(models.Model):
    """What a curator has typed and not yet registered. It exists only in this database."""

    class Handover(models.TextChoices):
        """How a draft last passed between people."""

        NONE = ""
        OFFERED = "offered"  # it waits for any colleague to check it
        TAKEN = "taken"  # a colleague is checking it
        RETURNED = "returned"  # it is back with its author
        LEFT = "left"  # its holder has left the section, so it waits for anyone there

    WAITING = (Handover.OFFERED, Handover.LEFT)

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    account = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE)
    section = models.ForeignKey(Section, models.DO_NOTHING, db_constraint=False, related_name="+")
    noid = models.TextField(default="", help_text="Empty until it has an ARK.")
    old_noid = models.TextField(default="", help_text="The existing ARK that it will register.")
    # "Get dARK" and Submit share it, so the contract itself gives a draft one ARK at most.
    nonce = models.TextField(default=outbox.new_nonce, unique=True)
    edits = models.JSONField(default=dict, help_text="The fields that differ from the base.")
    base_version = models.BigIntegerField(default=0)
    shown = models.JSONField(default=dict, help_text="The documents it was opened on, by version.")
    different_from = models.JSONField(default=list, help_text="Noids that it only looks like.")
    updated = models.DateTimeField(auto_now=True)
    handover = models.TextField(choices=Handover, default="", db_default="")
    author = models.TextField(default="", db_default="", help_text="To whom it is handed back.")
    note = models.TextField(default="", db_default="")
    handed_by = models.TextField(default="", db_default="")
    handed = models.DateTimeField(null=True)

    objects = DraftQuerySet.as_manager()

    class Meta:
        indexes = [
            models.Index(fields=["section"], condition=~models.Q(handover=""), name="draft_handed")
        ]

    def get_absolute_url(self) -> str:
        return reverse("draft", args=[self.id])

    @property
    def base(self) -> dict[str, object]:
        """Returns the document that the draft's edits started from, empty for a new record."""
        return dict(self.shown.get(str(self.base_version), {}))

    @property
    def title(self) -> str:
        return str(self.edits.get("title", self.base.get("title", "")))

    def record(self) -> Record | None:
        return Record.objects.filter(noid=self.noid).first()

    def signed_request(self) -> Request | None:
        """Returns the request signed with the draft's nonce, preferring one that has not failed."""
        return outbox.latest_signed(self.account.address, self.nonce)

"""Plans the jobs that need no file: changing URLs, withdrawing records and reserving ARKs."""

from collections.abc import Iterator

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from apps.bulk.models import Job, Outcome
from apps.bulk.row_plan import Step
from apps.ledger.refusals import Refusal
from apps.records import actions, private_texts
from apps.records.documents import Document, InvalidDocument
from apps.records.models import EDITABLE, Record, Status

BATCH = 500


def relink(job: Job) -> Iterator[Step]:
    """Yields a step for each editable record of the section with URLs under the old address.

    The step replaces the start of those URLs with the new address.
    """
    old = job.options["old"]
    new = job.options["new"]
    number = 0
    for record in in_batches(Record.objects.filter(section=job.section, status__in=EDITABLE)):
        if fields := _relinked_fields(record.document, old, new):
            number += 1
            step = Step(number, Outcome.UPDATE, record.document | fields, record.noid)
            step.glimpse = _("Was: %s") % record.link
            try:
                step.operation = actions.edit(record, record.version, fields, publish=False)
            except (Refusal, InvalidDocument) as refusal:
                step.outcome = Outcome.ERROR
                step.message = str(refusal)
            yield step


def slash_problem(old: str, new: str) -> str:
    """Returns why one address cannot replace the start of links that another is, or else ""."""
    if old.endswith("/") != new.endswith("/") and old[-1:] not in "=?":
        return _("End both with a slash, or neither, or the links would break.")
    return ""


def withdraw(job: Job) -> Iterator[Step]:
    """Yields a step to withdraw each chosen record, or each of the section's if none is chosen.

    A record that is not public is left as it is.
    """
    for number, record in enumerate(chosen(job), start=1):
        step = Step(number, Outcome.WITHDRAW, record.document, record.noid)
        if record.status == Status.PUBLIC:
            step.operation = actions.withdraw(record, record.version, job.options["reason"])
            step.glimpse = from_to(Status.PUBLIC.label, Status.WITHDRAWN.label)
        else:
            step.outcome = Outcome.UNCHANGED
            step.message = left_as_it_is(record)
        yield step


def chosen(job: Job) -> Iterator[Record]:
    """Yields the section's records that were selected or listed for a job, or else all of them."""
    records = Record.objects.filter(section=job.section)
    if "noids" in job.options:
        records = records.filter(noid__in=job.options["noids"])
    if job.options.get("of_selection"):
        records = records.filter(noid__in=job.selected.values("noid"))
    return in_batches(records)


def left_as_it_is(record: Record) -> str:
    """Returns the note for a record whose status rules out a job's change."""
    if record.is_suppressed:
        return _("Blocked at this portal")
    return _("It is %s, so it is left as it is.") % record.get_status_display().lower()


def from_to(before: object, after: object) -> str:
    return _("Before: %(before)s. After: %(after)s.") % {"before": before, "after": after}


def reserve(job: Job) -> Iterator[Step]:
    """Yields one step for each ARK that the job is to reserve."""
    operation = actions.reserve(job.section, {})
    for number in range(1, job.options["count"] + 1):
        yield Step(number, Outcome.MINT, {}, operation=operation)


def in_batches(records: QuerySet[Record]) -> Iterator[Record]:
    """Yields a query's records in order of noid, fetching a batch at a time.

    This takes constant memory, and holds no transaction open. They come with their private texts,
    so they are for their keepers alone.
    """
    last = ""
    while batch := list(records.filter(noid__gt=last).order_by("noid")[:BATCH]):
        private_texts.reveal(batch)
        yield from batch
        last = batch[-1].noid


def _relinked_fields(document: Document, old: str, new: str) -> Document:
    """Replaces `old` with `new` at the start of URLs, and returns the fields that changed."""

    def move(addresses: list[str]) -> list[str]:
        return [
            new + each.removeprefix(old) if _needs_relinking(each, old, new) else each
            for each in addresses
        ]

    files = [
        file | {"urls": move(file["urls"])} if "urls" in file else file
        for file in document.get("files", [])
    ]
    fields = {"external_links": move(document.get("external_links", [])), "files": files}
    return {name: value for name, value in fields.items() if value and value != document[name]}


def _needs_relinking(link: str, old: str, new: str) -> bool:
    """Tells whether a link starts with the old address, and has not been moved already."""
    # So that a second run does not move /repo/v2 on to /repo/v2/v2.
    return _starts_with(link, old) and not (new.startswith(old) and _starts_with(link, new))


def _starts_with(link: str, start: str) -> bool:
    """Tells whether a link starts with an address, without cutting a name or number in two.

    So /handle/12 is not the start of /handle/123, nor old.example of old.example.br.
    """
    following = link[len(start) : len(start) + 1]
    return link.startswith(start) and (not start[-1].isalnum() or following in "/?#&")

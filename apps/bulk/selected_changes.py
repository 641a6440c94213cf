"""Plans the jobs that change a field of, restore, transfer or merge the chosen records."""

from collections.abc import Callable, Iterator

from django.utils.translation import gettext as _

from apps.bulk import mass_changes
from apps.bulk.field_changes import FieldChange
from apps.bulk.models import Job, Outcome
from apps.bulk.row_plan import Step
from apps.identifiers import ark
from apps.ledger.parts import Action, Change
from apps.ledger.refusals import BadTarget, NothingToChange, Refusal
from apps.records import actions, licences, own_pids
from apps.records.documents import InvalidDocument
from apps.records.models import Record, Status
from apps.sections.models import Section


def edit(job: Job) -> Iterator[Step]:
    """Yields a step for each chosen record, which changes one of its fields."""
    change = FieldChange(**job.options["change"])
    added = change.value if change.name == "external_pids" and change.value else []
    naming_one_work = own_pids.identifying({"external_pids": added, "container": {}})
    given_to: list[str] = []

    def plan(record: Record, step: Step) -> None:
        if not record.is_editable:
            raise NothingToChange(mass_changes.left_as_it_is(record))
        if not (fields := change.fields_of(record.document)):
            raise NothingToChange(_("There is nothing to change in it."))
        # A reserved record's text goes on the chain only if some is there already.
        is_private = record.status == Status.RESERVED and not record.document
        step.operation = actions.edit(record, record.version, fields, False, is_private)
        in_rights = licences.of({"rights": record.document.get("rights", "")})
        if fields.get("license") and in_rights and in_rights != licences.of(fields):
            step.message = _("Its rights name another licence: %s") % in_rights.name
        if naming_one_work and given_to:
            message = _("%(identifier)s names one work, and this job gives it to %(ark)s too.")
            step.message = message % {"identifier": naming_one_work[0].value, "ark": given_to[0]}
        elif naming_one_work:
            given_to.append(record.ark)

    return _steps(mass_changes.chosen(job), plan)


def restore(job: Job) -> Iterator[Step]:
    """Yields a step for each chosen record, which makes it public again."""

    def plan(record: Record, step: Step) -> None:
        if record.status not in (Status.WITHDRAWN, Status.MERGED):
            raise NothingToChange(mass_changes.left_as_it_is(record))
        if record.is_hidden:  # the preview could not show what would become public
            raise NothingToChange(_("Its description is hidden. Restore it from its own page."))
        step.operation = actions.restore(record, record.version)
        step.glimpse = mass_changes.from_to(record.get_status_display(), Status.PUBLIC.label)

    return _steps(mass_changes.chosen(job), plan)


def transfer(job: Job) -> Iterator[Step]:
    """Yields a step for each chosen record, which moves it or offers it to another section."""
    receiver = Section.objects.get(id=job.options["receiver"])
    if receiver.closed:
        raise BadTarget
    is_offer = receiver.authority_id != job.section.authority_id

    def plan(record: Record, step: Step) -> None:
        if record.status == Status.RETIRED:
            raise NothingToChange(mass_changes.left_as_it_is(record))
        if record.offered_to_id == receiver.id and is_offer:
            raise NothingToChange(_("It is on offer to that section already."))
        action = Action.OFFER if is_offer else Action.TRANSFER
        change = Change(action, record.noid, record.version, target=receiver.id)
        step.operation = actions.Operation(job.section_id, "", [change])
        step.glimpse = mass_changes.from_to(job.section.name, receiver.name)
        if is_offer:
            step.message = _("It is only offered, and stays here until that section accepts it.")

    return _steps(mass_changes.chosen(job), plan)


def merge(job: Job) -> Iterator[Step]:
    """Yields a step for each record that gives way in one of the job's pairs."""
    survivor_of = _survivors(job.options["pairs"])

    def plan(record: Record, step: Step) -> None:
        if not record.is_public:
            raise NothingToChange(mass_changes.left_as_it_is(record))
        step.survivor = survivor_of[record.noid]
        step.operation = actions.merge(record, record.version, ark.label(step.survivor))

    own = Record.objects.filter(section=job.section, noid__in=survivor_of)
    return _steps(mass_changes.in_batches(own), plan)


def _survivors(pairs: list[list[str]]) -> dict[str, str]:
    """Returns the record that each record ends up merged into, given pairs of loser and winner.

    A winner may lose in another pair. A record's first loss counts, and none closes a circle.
    """
    winner_over: dict[str, str] = {}

    def last_winner(noid: str) -> str:
        while noid in winner_over:
            noid = winner_over[noid]
        return noid

    for loser, winner in pairs:
        if loser not in winner_over and last_winner(winner) != loser:
            winner_over[loser] = winner
    return {loser: last_winner(loser) for loser in winner_over}


def _steps(records: Iterator[Record], plan: Callable[[Record, Step], None]) -> Iterator[Step]:
    """Yields a step for each record, as `plan` fills it in, or with the reason why it cannot."""
    for number, record in enumerate(records, start=1):
        step = Step(number, Outcome.UPDATE, record.document, record.noid)
        try:
            plan(record, step)
        except (Refusal, InvalidDocument) as fault:
            is_harmless = isinstance(fault, NothingToChange)
            step.outcome = Outcome.UNCHANGED if is_harmless else Outcome.ERROR
            step.message = str(fault)
        yield step

"""Decides, for each entry of a file or a harvest, whether to mint, update or leave it."""

import pickle
import re
import tempfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import IO

from django.utils.translation import gettext as _

from apps.authorities.models import Authority
from apps.bulk import duplicate_warnings, row_updates
from apps.bulk.match_keys import Clues, id_key
from apps.bulk.models import Outcome, Source
from apps.bulk.row_matching import Matches
from apps.bulk.row_steps import Step
from apps.formats.readers.entries import Entry
from apps.identifiers import ark
from apps.ledger.models import Registry
from apps.ledger.refusals import NothingToChange, NotPermitted, Refusal
from apps.records import actions, differences
from apps.records.documents import InvalidDocument
from apps.records.models import Record, Status
from apps.sections.models import Namespace, Section

BATCH = 200
# A batch of large records is cut short, since all of its entries are in memory at once.
BATCH_BYTES = 4 * 2**20


@dataclass
class Importer:
    section: Section
    withdraws_deleted: bool
    on_progress: Callable[[int], None]

    def steps(self, entries: Iterable[Entry]) -> Iterator[Step]:
        """The entries wait on disk while all are matched, since any row may claim a record."""
        with tempfile.TemporaryFile() as spool:
            matches = self._match(entries, spool)
            for batch in _unspooled(spool):
                wanted = [matches.noids.get(entry.number, "") for entry in batch]
                records = Record.objects.select_related("section").in_bulk(filter(None, wanted))
                steps = [
                    self._step(entry, noid, records.get(noid), matches)
                    for entry, noid in zip(batch, wanted, strict=True)
                ]
                duplicate_warnings.point_out(self.section, steps)
                yield from steps

    def _step(self, entry: Entry, noid: str, record: Record | None, matches: Matches) -> Step:
        step = Step(entry.number, Outcome.ERROR, entry.members, noid, source_id=entry.source_id)
        if clues := matches.rows.get(entry.number):
            if matches.has_own_id(entry.number):
                step.id_key, step.is_id_sure = clues.id_key, clues.is_id_sure
            # A sheet that gives ARKs must not make the file that they came from look changed.
            if not entry.ark:
                step.content_key, step.cells_key = clues.content, clues.cells or None
        self._decide(step, entry, record, matches)
        step.message = " ".join(filter(None, [step.message, *entry.notes]))
        return step

    def _match(self, entries: Iterable[Entry], spool: IO[bytes]) -> Matches:
        rows, named, count, offsets = {}, dict[int, str](), 0, set()
        naans = {Registry.objects.get().naan, *Authority.objects.values_list("naan", flat=True)}
        ours = (
            *(f"ark:/{naan}/" for naan in naans),
            *(ark.label(each.start) for each in Namespace.objects.all()),
        )
        for batch in _batches(entries):
            for entry in batch:
                _take_own_ark(entry, ours)
            named |= _noids_of(batch)
            for entry in batch:
                if not entry.error and entry.status != "deleted":
                    rows[entry.number] = Clues.of_entry(entry)
                if re.fullmatch("[0-9]{1,6}", entry.source_id):
                    offsets.add(int(entry.source_id) - entry.number)
            pickle.dump(batch, spool)
            self.on_progress(count := count + len(batch))
        named = {number: noid for number, noid in named.items() if number in rows}
        return Matches(self.section, rows, named, ids_count_rows=len(offsets) == 1)

    def _decide(self, step: Step, entry: Entry, record: Record | None, matches: Matches) -> None:
        try:
            if entry.error:
                step.message = entry.error
            elif entry.status == "deleted":
                self._deleted(step, matches)
            elif entry.number in matches.repeats:
                step.outcome, step.repeats = Outcome.DUPLICATE, matches.repeats[entry.number]
                step.message = _("It repeats row %s.") % step.repeats
            elif record:
                is_known = not entry.ark and matches.is_as_last_imported(entry.number)
                self._known(step, entry, record, is_known)
            else:
                self._new(step, entry)
        except NothingToChange:
            step.outcome = Outcome.UNCHANGED
        except (Refusal, InvalidDocument) as refusal:
            step.outcome, step.message = Outcome.ERROR, str(refusal)

    def _new(self, step: Step, entry: Entry) -> None:
        if entry.ark and not Namespace.holding(step.noid):
            step.message = _(
                "No record has this ARK. If it was issued elsewhere, the governors must first "
                "grant its range to this section."
            )
        elif not entry.ark and not entry.members.keys() & {
            "title",
            "external_links",
            "external_pids",
            "payload",
        }:
            step.message = _("It has no title, URL or identifier. Are the columns mapped?")
        elif entry.status in ("withdrawn", "merged", "retired") and not entry.ark:
            step.message = _("It is marked as %s, so it was not given an ARK.") % entry.status
        else:
            # What its issuer had taken down must not start to resolve again here.
            is_held_back = entry.status in ("reserved", "withdrawn", "merged", "retired")
            existing = entry.ark and ark.label(step.noid)
            step.operation = actions.create(self.section, entry.members, existing, is_held_back)
            step.outcome = Outcome.MINT
            if is_held_back and entry.status != "reserved":
                step.message = _("It is not public at its source, so it is only reserved.")

    def _known(self, step: Step, entry: Entry, record: Record, is_as_last_imported: bool) -> None:
        if record.was_never_public and record.section_id != self.section.id:
            raise NotPermitted(_("This ARK is reserved by %s.") % record.section.name)
        members = row_updates.changes(entry, record)
        step.document = record.document | members
        is_held_back = entry.status not in ("", "public")
        is_published = (
            record.status == Status.RESERVED and not is_held_back and bool(members or entry.status)
        )
        # The same row again leaves alone what was edited here since.
        if is_as_last_imported or (step.document == record.document and not is_published):
            step.outcome, step.document = Outcome.UNCHANGED, record.document
        elif record.section_id != self.section.id:
            step.outcome = Outcome.ERROR if entry.ark else Outcome.DUPLICATE
            step.message = _("This record is kept by %s.") % record.section.name
        else:
            step.operation = actions.edit(record, record.version, members, publish=is_published)
            step.outcome = Outcome.UPDATE
            changed = differences.between(record.document, step.document)
            step.glimpse = (
                _("Changes: %s") % ", ".join(each.label for each in changed) if changed else ""
            )

    def _deleted(self, step: Step, matches: Matches) -> None:
        known = Source.objects.filter(section=self.section, key=id_key(step.source_id))
        live = Record.objects.filter(section=self.section, status=Status.PUBLIC)
        step.outcome = Outcome.DELETED
        record = live.filter(noid__in=known.values("noid")).first()
        if record and not matches.is_claimed(record.noid):
            step.noid, step.document = record.noid, record.document
            if self.withdraws_deleted:
                reason = _("It was removed from the repository that held it.")
                step.operation = actions.withdraw(record, record.version, reason)
                step.outcome = Outcome.WITHDRAW


def _batches(entries: Iterable[Entry]) -> Iterator[list[Entry]]:
    batch = []
    size = 0
    for entry in entries:
        batch.append(entry)
        size += len(pickle.dumps(entry))
        if len(batch) == BATCH or size > BATCH_BYTES:
            yield batch
            batch = []
            size = 0
    if batch:
        yield batch


def _take_own_ark(entry: Entry, ours: tuple[str, ...]) -> None:
    """A repository that was given its ARKs lists each among the item's identifiers."""
    if own := next((each for each in entry.loose_arks if each.startswith(ours)), None):
        entry.ark = entry.ark or own
        entry.members["external_pids"] = [
            pid for pid in entry.members.get("external_pids", []) if pid["value"] != own
        ]
        if not entry.members["external_pids"]:
            del entry.members["external_pids"]


def _noids_of(entries: list[Entry]) -> dict[int, str]:
    """Of those that give an ARK. One that is no ARK makes its entry an error."""
    spellings = {}
    for entry in entries:
        if entry.ark and not entry.error:
            try:
                has_label = "ark:" in entry.ark.lower() or "ark%3a" in entry.ark.lower()
                parsed = ark.parse(entry.ark if has_label else f"ark:/{entry.ark}")
                spellings[entry.number] = [each.noid for each in parsed.spellings()]
            except ark.InvalidArk:
                entry.error = _("“%s” is not an ARK.") % entry.ark[:80]
    wanted = [noid for noids in spellings.values() for noid in noids]
    known = set(Record.objects.filter(noid__in=wanted).values_list("noid", flat=True))
    return {
        number: next(filter(known.__contains__, noids), noids[0])
        for number, noids in spellings.items()
    }


def _unspooled(spool: IO[bytes]) -> Iterator[list[Entry]]:
    end = spool.tell()
    spool.seek(0)
    while spool.tell() < end:
        yield pickle.load(spool)

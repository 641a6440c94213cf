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
from apps.bulk.row_plan import Step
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
    """Works out what an import into a section will do about each entry of its file or harvest."""

    section: Section
    withdraws_deleted: bool
    on_progress: Callable[[int], None]

    def steps(self, entries: Iterable[Entry]) -> Iterator[Step]:
        """Yields a step for each entry, saying whether it mints, updates or changes nothing.

        The entries wait in a temporary file until all are matched to records, since any row may
        claim a record.
        """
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
        """Builds one entry's step, with its outcome, its notes and the keys to remember it by."""
        step = Step(entry.number, Outcome.ERROR, entry.members, noid, source_id=entry.source_id)
        if clues := matches.rows.get(entry.number):
            if matches.has_own_id(entry.number):
                step.id_key = clues.id_key
                step.is_id_sure = clues.is_id_sure
            # The content of a row with an ARK is not remembered. If it were, importing an export
            # would make the record's original file look changed.
            if not entry.ark:
                step.content_key = clues.content
                step.cells_key = clues.cells or None
        self._decide(step, entry, record, matches)
        step.message = " ".join(filter(None, [step.message, *entry.notes]))
        return step

    def _match(self, entries: Iterable[Entry], spool: IO[bytes]) -> Matches:
        """Matches all the entries to existing records, and writes the entries to `spool`."""
        rows = {}
        named: dict[int, str] = {}
        count = 0
        offsets = set()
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
            count += len(batch)
            self.on_progress(count)
        named = {number: noid for number, noid in named.items() if number in rows}
        return Matches(self.section, rows, named, ids_count_rows=len(offsets) == 1)

    def _decide(self, step: Step, entry: Entry, record: Record | None, matches: Matches) -> None:
        """Sets a step's outcome and operation, from its entry and any record that it matched.

        A refusal becomes the step's error, and is not raised.
        """
        try:
            if entry.error:
                step.message = entry.error
            elif entry.status == "deleted":
                self._decide_deleted(step, matches)
            elif entry.number in matches.repeats:
                step.outcome = Outcome.DUPLICATE
                step.repeats = matches.repeats[entry.number]
                step.message = _("It repeats row %s.") % step.repeats
            elif record:
                is_known = not entry.ark and matches.is_as_last_imported(entry.number)
                self._decide_known(step, entry, record, is_known)
            else:
                self._decide_new(step, entry)
        except NothingToChange:
            step.outcome = Outcome.UNCHANGED
        except (Refusal, InvalidDocument) as refusal:
            step.outcome = Outcome.ERROR
            step.message = str(refusal)

    def _decide_new(self, step: Step, entry: Entry) -> None:
        """Makes a step mint a record for an unmatched entry, or says why it cannot."""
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
            # An ARK that its issuer had taken down must not start to resolve again here.
            is_held_back = entry.status in ("reserved", "withdrawn", "merged", "retired")
            existing = entry.ark and ark.label(step.noid)
            step.operation = actions.create(self.section, entry.members, existing, is_held_back)
            step.outcome = Outcome.MINT
            if is_held_back and entry.status != "reserved":
                step.message = _("It is not public at its source, so it is only reserved.")

    def _decide_known(
        self, step: Step, entry: Entry, record: Record, is_as_last_imported: bool
    ) -> None:
        """Makes a step update the record that its entry matched.

        The record is left alone if the entry changes nothing, or if another section keeps it.
        """
        if record.was_never_public and record.section_id != self.section.id:
            raise NotPermitted(_("This ARK is reserved by %s.") % record.section.name)
        fields = row_updates.changes(entry, record)
        step.document = record.document | fields
        is_held_back = entry.status not in ("", "public")
        is_published = (
            record.status == Status.RESERVED and not is_held_back and bool(fields or entry.status)
        )
        # A row that is the same as at its last import must not undo edits made here since.
        if is_as_last_imported or (step.document == record.document and not is_published):
            step.outcome = Outcome.UNCHANGED
            step.document = record.document
        elif record.section_id != self.section.id:
            step.outcome = Outcome.ERROR if entry.ark else Outcome.DUPLICATE
            step.message = _("This record is kept by %s.") % record.section.name
        else:
            step.operation = actions.edit(record, record.version, fields, publish=is_published)
            step.outcome = Outcome.UPDATE
            changed = differences.between(record.document, step.document)
            step.glimpse = (
                _("Changes: %s") % ", ".join(each.label for each in changed) if changed else ""
            )

    def _decide_deleted(self, step: Step, matches: Matches) -> None:
        """Marks a step as deleted at the source, and withdraws its record if the job asks to."""
        known = Source.objects.filter(section=self.section, key=id_key(step.source_id))
        live = Record.objects.filter(section=self.section, status=Status.PUBLIC)
        step.outcome = Outcome.DELETED
        record = live.filter(noid__in=known.values("noid")).first()
        if record and not matches.is_claimed(record.noid):
            step.noid = record.noid
            step.document = record.document
            if self.withdraws_deleted:
                reason = _("It was removed from the repository that held it.")
                step.operation = actions.withdraw(record, record.version, reason)
                step.outcome = Outcome.WITHDRAW


def _batches(entries: Iterable[Entry]) -> Iterator[list[Entry]]:
    """Yields the entries in lists that are limited both in length and in bytes."""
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
    """Moves an ARK of this consortium from an entry's identifiers to the entry's own ARK.

    A repository that was given its ARKs lists each among the item's identifiers.
    """
    if own := next((each for each in entry.loose_arks if each.startswith(ours)), None):
        entry.ark = entry.ark or own
        entry.members["external_pids"] = [
            pid for pid in entry.members.get("external_pids", []) if pid["value"] != own
        ]
        if not entry.members["external_pids"]:
            del entry.members["external_pids"]


def _noids_of(entries: list[Entry]) -> dict[int, str]:
    """Returns the noid of each entry that gives an ARK, by the entry's number.

    An entry whose ARK cannot be parsed is marked as an error.
    """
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
    """Yields the batches of entries that were pickled into a temporary file."""
    end = spool.tell()
    spool.seek(0)
    while spool.tell() < end:
        yield pickle.load(spool)

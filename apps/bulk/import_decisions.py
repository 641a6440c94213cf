"""Decides, for each entry of a file or a harvest, whether to mint, update or leave it."""

import re
import tempfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

from django.utils.translation import gettext as _

from apps.bulk import (
    alike_rows,
    duplicate_warnings,
    early_imports,
    entry_spool,
    row_arks,
    row_links,
    row_updates,
    take_downs,
    withheld_words,
)
from apps.bulk.entry_spool import EntrySpool
from apps.bulk.match_keys import Clues, id_key
from apps.bulk.models import Outcome, Source
from apps.bulk.private_rows import PrivateRows
from apps.bulk.rereading import EarlierImports
from apps.bulk.row_matching import Matches
from apps.bulk.row_plan import Step
from apps.bulk.undo import redoing
from apps.formats.readers.entries import Entry, Survey
from apps.identifiers import ark
from apps.ledger.refusals import NothingToChange, NotPermitted, Refusal
from apps.records import actions, differences, private_texts
from apps.records.documents import LABELS, Document, InvalidDocument
from apps.records.models import Record, Status
from apps.sections.models import Namespace, Section

# A question mark or a replacement character within a word, where an accented letter was.
_LOST_ACCENT = re.compile(r"[^\W\d_]\?+[a-z]|[A-Z]\?+[A-Z]|\ufffd")


@dataclass
class Importer:
    """Works out what an import into a section will do about each entry of its file or harvest."""

    section: Section
    withdraws_deleted: bool
    on_progress: Callable[[int], None]
    survey: Survey = field(default_factory=Survey)
    """What is found out about the file as it is read."""
    is_scheduled: bool = False
    """Whether nobody sees the preview, so that a row which is only read better changes nothing."""
    mints_alike_rows: bool = False
    public_statuses: Iterable[str] = ()
    """Status words that mean public in this file, besides those that the section has chosen."""

    def steps(self, entries: Iterable[Entry]) -> Iterator[Step]:
        """Yields a step for each entry, saying whether it mints, updates or changes nothing.

        The entries wait in a temporary file until all are matched to records, since any row may
        claim a record.
        """
        private = PrivateRows(self.section, self.public_statuses, self.survey)
        with tempfile.TemporaryFile() as file:
            spool = EntrySpool(file)
            matches = self._match(entries, spool, private)
            alike = alike_rows.find(matches, spool)
            for batch in spool:
                steps = list(self._steps_of(batch, matches, private))
                duplicate_warnings.point_out_rows(self.section, steps, alike, self.mints_alike_rows)
                duplicate_warnings.point_out(self.section, steps)
                yield from steps

    def _match(self, entries: Iterable[Entry], spool: EntrySpool, private: PrivateRows) -> Matches:
        """Matches all the entries to existing records, and writes the entries to `spool`."""
        rows = {}
        named: dict[int, str] = {}
        count = 0
        offsets = set()
        ours = row_arks.our_starts()
        has_early_imports = early_imports.prepare(self.section)
        for batch in entry_spool.batches(row_arks.with_galleys(entries, ours)):
            for entry in batch:
                row_arks.take_own(entry, ours)
            named |= row_arks.noids_of(batch)
            for entry in batch:
                if not private.takes(entry) and not entry.error and entry.status != "deleted":
                    rows[entry.number] = clues = Clues.of_entry(entry)
                    if has_early_imports:
                        clues.early_keys = early_imports.keys_of(
                            entry.members, self.survey.encoding
                        )
                if re.fullmatch("[0-9]{1,6}", entry.source_id):
                    offsets.add(int(entry.source_id) - entry.number)
            spool.add(batch)
            count += len(batch)
            self.on_progress(count)
        private.match(named)
        named = {number: noid for number, noid in named.items() if number in rows}
        return Matches(self.section, rows, named, ids_count_rows=len(offsets) == 1)

    def _steps_of(
        self, batch: list[Entry], matches: Matches, private: PrivateRows
    ) -> Iterator[Step]:
        """Yields the steps for one batch of entries, whose records are loaded together."""
        noids = {
            each.number: matches.noids[each.number]
            for each in batch
            if each.number in matches.noids
        }
        records = Record.objects.select_related("section").in_bulk(noids.values())
        private_texts.reveal(each for each in records.values() if each.section == self.section)
        taken_back = redoing.taken_back(self.section.id, records.values())
        remembered = [(matches.rows[number], noid) for number, noid in noids.items()]
        earlier = EarlierImports.of(self.section, bool(self.survey.columns), remembered)
        earlier.taken_back = set() if self.is_scheduled else taken_back
        earlier.partly_withheld = withheld_words.having_any(records)
        for entry in batch:
            noid = noids.get(entry.number, "")
            yield private.step(entry, matches) or self._step(
                entry, noid, records.get(noid), matches, earlier
            )

    def _step(
        self,
        entry: Entry,
        noid: str,
        record: Record | None,
        matches: Matches,
        earlier: EarlierImports,
    ) -> Step:
        """Builds one entry's step, with its outcome, its notes and the keys to remember it by.

        A refusal becomes the step's error, and is not raised.
        """
        step = Step(entry.number, Outcome.ERROR, entry.members, noid, source_id=entry.source_id)
        if clues := matches.rows.get(entry.number):
            if matches.has_own_id(entry.number):
                step.id_key = clues.id_key
                step.is_id_sure = clues.is_id_sure
            # A row with a column for its ARK is not remembered. If it were, importing an export
            # would make the record's original file look changed.
            if _is_from_its_source(entry):
                step.content_key = clues.content
                step.cells_key = clues.cells or None
        if noid and not entry.error:
            row_links.drop_own(entry, noid)
        try:
            if entry.error:
                step.message = entry.error
            elif entry.status == "deleted":
                self._decide_deleted(step, matches)
            elif entry.number in matches.repeats:
                step.outcome = Outcome.DUPLICATE
                step.repeats = matches.repeats[entry.number]
                step.message = _("It repeats row %s.") % step.repeats
                if entry.ark and matches.rows[entry.number].link != matches.rows[step.repeats].link:
                    step.outcome = Outcome.ERROR
                    message = _(
                        "Row %s gives this ARK another URL. Hyphens in an ARK do not count."
                    )
                    step.message = message % step.repeats
            elif record and entry.take_down and record.section_id == self.section.id:
                step.operation = take_downs.of_known(record, entry.members, entry.take_down)
                step.outcome = Outcome.WITHDRAW
                step.message = _("Its old service has taken it down: “%s”.") % entry.take_down
            elif record:
                self._decide_known(step, entry, record, matches.rows[entry.number], earlier)
            else:
                self._decide_new(step, entry)
        except NothingToChange:
            step.outcome = Outcome.UNCHANGED
        except (Refusal, InvalidDocument) as refusal:
            step.outcome = Outcome.ERROR
            step.message = str(refusal)
        notes = [step.message, *entry.notes]
        if step.outcome == Outcome.MINT:
            notes.append(row_arks.note_of_others(entry))
        if step.operation and _LOST_ACCENT.search(entry.members.get("title", "")):
            notes.append(_("Its title seems to have lost its accents."))
        step.message = " ".join(filter(None, notes))
        return step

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
        }:
            step.message = _("It has no title, URL or identifier. Are the columns mapped?")
        elif entry.status in ("withdrawn", "merged", "retired") and not entry.ark:
            step.message = _("It is marked as %s, so it was not given an ARK.") % entry.status
        elif entry.take_down:
            publication = actions.create(self.section, entry.members, ark.label(step.noid), False)
            step.operation = take_downs.after(publication, entry.take_down)
            step.outcome = Outcome.MINT
            step.message = _("Its old service has taken it down: “%s”.") % entry.take_down
        else:
            # An ARK that its issuer had taken down must not start to resolve again here.
            is_held_back = entry.status in ("reserved", "withdrawn", "merged", "retired")
            existing = entry.ark and ark.label(step.noid)
            if is_held_back:
                step.operation = actions.reserve_privately(self.section, entry.members, existing)
            else:
                step.operation = actions.create(self.section, entry.members, existing, False)
            step.outcome = Outcome.MINT
            if is_held_back and (entry.ark or entry.status != "reserved"):
                step.message = _("It is not public at its source, so it is only reserved.")
            elif not entry.ark:
                step.message = row_arks.warning_of_another(entry)

    def _decide_known(
        self, step: Step, entry: Entry, record: Record, clues: Clues, earlier: EarlierImports
    ) -> None:
        """Makes a step update the record that its entry matched.

        The record is left alone if the entry changes nothing, or if another section keeps it.
        """
        if record.was_never_public and record.section_id != self.section.id:
            raise NotPermitted(_("This ARK is reserved by %s.") % record.section.name)
        is_public = entry.status in ("", "public")
        if record.noid in earlier.taken_back and is_public and _is_from_its_source(entry):
            step.message = _("Its earlier import was undone. It becomes public again.")
            step.document = _without_withheld(step, entry.members, record, earlier)
            step.operation = redoing.operation(record, step.document)
            step.outcome = Outcome.UPDATE
            return
        step.outcome = Outcome.UNCHANGED
        step.document = record.document
        if is_public and record.status == Status.WITHDRAWN:
            step.message = _("It is withdrawn here, and stays so.")
        # A row that is the same as at its last import must not undo edits made here since.
        if _is_from_its_source(entry) and earlier.gave_the_same(clues, record):
            return
        stated = row_updates.changes(entry, record)
        fields = {
            name: value for name, value in stated.items() if value != record.document.get(name)
        }
        if fields.keys() == {"payload"} and row_links.only_lists_its_ark(
            fields["payload"], record.document.get("payload", ""), record.noid
        ):
            return
        is_published = record.status == Status.RESERVED and (
            entry.status == "public" or (not entry.status and bool(stated))
        )
        if fields and _is_from_its_source(entry) and earlier.is_reread(entry, clues, record):
            fields = self._newly_read(step, fields, earlier.edited_here(fields, record))
        fields = _without_withheld(step, fields, record, earlier)
        if not fields and not is_published:
            return
        step.document = record.document | fields
        if record.section_id != self.section.id:
            step.outcome = Outcome.ERROR if entry.ark else Outcome.DUPLICATE
            step.message = _("This record is kept by %s.") % record.section.name
        else:
            is_private = record.status == Status.RESERVED and not is_published
            step.operation = actions.edit(record, record.version, fields, is_published, is_private)
            step.outcome = Outcome.UPDATE
            changed = differences.between(record.document, step.document)
            step.glimpse = (
                _("Changes: %s") % ", ".join(each.label for each in changed) if changed else ""
            )

    def _newly_read(self, step: Step, fields: Document, edited: set[str]) -> Document:
        """Returns what a row that is only read better may change, and notes what it may not."""
        allowed = {name: value for name, value in fields.items() if name not in edited}
        if self.is_scheduled and allowed:
            step.content_key = None  # so that a curator's harvest still offers it
            step.message = _(
                "More can be read from it now. Harvest everything yourself to add that."
            )
            return {}
        if edited:
            labels = ", ".join(str(label) for name, label in LABELS.items() if name in edited)
            step.message = (
                _("These were changed here since its first import, and stay so: %s.") % labels
            )
        return allowed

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


def _without_withheld(
    step: Step, fields: Document, record: Record, earlier: EarlierImports
) -> Document:
    """Returns a row's fields without those that would bring back withheld text, and notes them."""
    if record.noid not in earlier.partly_withheld:
        return fields
    held = withheld_words.fields_with(record, fields)
    if held:
        labels = ", ".join(str(LABELS.get(name, name)) for name in sorted(held))
        note = _("These are left out, since they would bring back redacted text: %s.") % labels
        step.message = f"{step.message} {note}".strip()
    return {name: value for name, value in fields.items() if name not in held}


def _is_from_its_source(entry: Entry) -> bool:
    """Tells whether an entry is a source's own description, which at most lists its ARK."""
    return not entry.ark or entry.ark in entry.loose_arks

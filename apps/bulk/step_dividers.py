"""Divides a job's steps into the parts of its request, and says where each step's change went."""

from collections.abc import Iterator

from apps.bulk.row_plan import Step
from apps.ledger.parts import Action, ActPart, Change, Divider, Part

# A part's position in the request, and a change's in that part.
Place = tuple[int | None, int | None]


class LenientDivider:
    """Divides one section's steps. The contract skips a change that it refuses, and goes on."""

    def __init__(self, section: int, gas_limit: int) -> None:
        self.place: Place = None, None
        self._divider = Divider(section, gas_limit, skip_refused=True)

    def add(self, step: Step) -> Iterator[Part]:
        """Adds a step's changes, and yields the parts that are thereby full."""
        self.place = None, None
        changes = step.operation.changes if step.operation else []
        for change in changes:
            # What is published only to be withdrawn must never resolve in between.
            is_withdrawn_next = changes[-1].action == Action.WITHDRAW and [change] == changes[-2:-1]
            if is_withdrawn_next and not self._divider.has_room_for(changes[-2:]):
                yield from self._divider.finish()
            yield from self._divider.add(change)
            # A row shows the document that comes before a change of status, if it has one.
            is_of_status = change.action in (Action.RESTORE, Action.WITHDRAW)
            if not is_of_status or self.place == (None, None):
                self.place = self._divider.place

    def finish(self) -> Iterator[Part]:
        yield from self._divider.finish()


class StrictDivider:
    """Divides steps of several sections, and acts. The request stops at a refused change.

    A step may have several changes to one record. If the contract skipped the first as stale, the
    second could follow a colleague's version, and overwrite it.
    """

    def __init__(self, gas_limit: int) -> None:
        self.place: Place = None, None
        self._gas_limit = gas_limit
        self._count = 0
        self._section = 0
        self._divider = Divider(0, gas_limit)

    def add(self, step: Step) -> Iterator[Part]:
        """Adds a step's act or changes, and yields the parts that are thereby full."""
        self.place = None, None
        if step.act:
            yield from self.finish()
            self.place = self._count, 0
            self._count += 1
            yield ActPart(step.act)
        elif step.operation:
            yield from self._add_changes(step.operation.section, step.operation.changes)

    def finish(self) -> Iterator[Part]:
        for part in self._divider.finish():
            self._count += 1
            yield part

    def _add_changes(self, section: int, changes: list[Change]) -> Iterator[Part]:
        """Adds one record's changes, in one part if they fit. Its place is that of any edit."""
        if not self._divider.has_room_for(changes):
            yield from self.finish()
        edited_in = None
        for change in changes:
            if section != self._section or not self._divider.has_room_for([change]):
                yield from self.finish()
                self._section = section
                self._divider = Divider(section, self._gas_limit)
            self._divider.add(change)
            if edited_in != self._count:
                self.place = self._count, self._divider.place[1]
            if change.action == Action.EDIT:
                edited_in = self._count
            elif change.action == Action.TRANSFER:
                section = change.target  # an offer that follows is that section's

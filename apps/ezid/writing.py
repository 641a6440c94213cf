"""Carries out EZID's writes: mint, create, modify and delete.

Each returns the ARK once the portal shows the change.
"""

import secrets
import time
from collections.abc import Callable
from contextlib import suppress
from copy import copy
from dataclasses import dataclass
from datetime import timedelta
from hashlib import sha256

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from apps.ezid import anvl, elements, shoulders
from apps.ezid.anvl import BadRequest, Elements
from apps.formats.readers import element_fields
from apps.identifiers import ark, noid
from apps.ledger import outbox
from apps.ledger.models import Registry, Request
from apps.ledger.refusals import NothingToChange, NotPermitted, Refused
from apps.records import actions, documents, private_texts, self_links
from apps.records.actions import Operation
from apps.records.models import Record, Status
from apps.sections.actions import check_writer
from apps.sections.models import Namespace, Section
from apps.service_accounts import signing
from apps.service_accounts.models import Service

# For a whole call. Clients give up at 30 seconds, and must hear that theirs is still under way.
MAX_WAIT_SECONDS = 20
RETRIED_WITHIN = timedelta(minutes=15)
PLACEHOLDER = "${identifier}"
CHOICES = {"_profile": ("erc", "dc", "datacite", "crossref"), "_export": ("yes", "no")}


class Unavailable(Exception):
    """Raised when the chain cannot be reached, or a write is not registered in time."""


@dataclass
class Writer:
    """Carries out one EZID write for a service account, from the elements that its client sent."""

    service: Service
    given: Elements
    key: str = ""
    """The request's Idempotency-Key header, or "" if the client sent none."""

    def __post_init__(self) -> None:
        """Takes the target, owner and status out of the elements, and refuses invalid settings."""
        self.given = dict(self.given)
        self._give_up = time.monotonic() + MAX_WAIT_SECONDS
        given = self.given
        self.fingerprint = sha256(anvl.write(given).encode(errors="replace")).hexdigest()
        self.target = given.pop("_target", None)
        owner = given.pop("_owner", "")
        self.status, _bar, self.reason = map(str.strip, given.pop("_status", "").partition("|"))
        if owner not in ("", self.service.section.shoulder, self.service.name):
            raise BadRequest("ownership change prohibited")
        if self.status not in ("", "public", "reserved", "unavailable") or (
            self.reason and self.status != "unavailable"
        ):
            raise BadRequest("_status: invalid identifier status")
        for name in (each for each in given if each.startswith("_")):
            if name not in CHOICES:
                raise BadRequest(f"{name}: field is not settable")
            if given[name] not in ("", *CHOICES[name]):
                raise BadRequest(f"{name}: must be one of {', '.join(CHOICES[name])}")
        for name in filter(given.get, element_fields.IN_XML):
            if fault := element_fields.xml_fault(given[name]):
                raise BadRequest(f"{name}: XML parse error: {fault}")

    def mint(self, shoulder: str) -> str:
        """Mints a new ARK on a shoulder, and returns the ARK.

        In a namespace of existing ARKs, the name is drawn at random here. Otherwise the contract
        gives it.
        """
        section = self.service.section
        self.fingerprint += shoulder
        if namespace := Namespace.holding(shoulder):
            if not shoulders.is_real(shoulder, namespace):
                raise BadRequest("no such shoulder")
            return self._create(namespace.section, lambda: ark.label(_random_noid(shoulder)))
        if shoulder != section.stem:
            stems = [each.stem for each in Section.objects.select_related("authority")]
            if shoulder in stems:
                raise NotPermitted
            is_above = any(each.startswith(shoulder) for each in stems)
            raise BadRequest(
                "shoulder does not support minting" if is_above else "no such shoulder"
            )
        if PLACEHOLDER not in (self.target or "") or self.status == "unavailable":
            return self._create(section, str)
        return self._mint_into_target(section)

    def _mint_into_target(self, section: Section) -> str:
        """Reserves an ARK, and then gives it the target that contains it."""
        trial = documents.revise({}, self._changed_fields({}, ark.label(section.stem)))
        actions.check_links(section.stem, trial.get("external_links", []))
        reservation = self._sent(lambda: [actions.reserve(section, {})])
        self.key = ""
        self.status = self.status or "public"
        try:
            return self.modify(Record.objects.get(noid=reservation.noids()[-1]))
        except Unavailable:
            _mark_unanswered(reservation)  # so that a repeat goes on with the same ARK
            raise

    def create(self, name: str) -> str:
        """Registers the ARK that the client chose, which must be in a section's namespace."""
        namespace = Namespace.holding(name)
        if not namespace:
            raise NotPermitted
        self.fingerprint += name
        return self._create(namespace.section, lambda: ark.label(name))

    def modify(self, record: Record) -> str:
        """Applies the client's elements, target and status to a record, and returns its ARK."""
        check_writer(self.service.wallet, record.section_id)
        self.fingerprint += f"{record.noid} {record.version}"
        operations = self._modifications(private_texts.revealed(record))
        return self._send(lambda: operations) if operations else record.ark

    def delete(self, record: Record) -> str:
        """Retires a reserved record, and returns its ARK. Refuses a record of any other status."""
        check_writer(self.service.wallet, record.section_id)
        if record.status != Status.RESERVED:
            raise BadRequest("identifier status does not support deletion")
        self.fingerprint += f"delete {record.noid}"
        return self._send(lambda: [actions.retire(record, record.version)])

    def _create(self, section: Section, name: Callable[[], str]) -> str:
        """Registers a new record, reserved or public, in a section, and returns its ARK.

        `name` returns the ARK to register, or "" to let the contract choose one.
        """
        if self.status == "unavailable":
            raise BadRequest("_status: invalid identifier status at creation time")
        create = actions.reserve if self.status == "reserved" else actions.mint

        def operations() -> list[Operation]:
            label = name()
            return [create(section, self._changed_fields({}, label), label)]

        return self._send(operations)

    def _changed_fields(self, document: documents.Document, label: str) -> dict[str, object]:
        """Returns the fields of a document to replace, from the client's elements and target."""
        fields = elements.changes(document, self.given)
        if self.target is not None:
            target = self.target.replace(PLACEHOLDER, label)
            is_ezids_page = target.endswith(f"/id/{label}") and self_links.resolved_by(target)
            if is_ezids_page or target in ("", elements.own_page(label)):
                fields["external_links"] = []
            else:
                fields["external_links"] = [target, *document.get("external_links", [])[1:]]
        return fields

    def _modifications(self, record: Record) -> list[Operation]:
        """Returns the operations that change a record as asked. Refuses a forbidden status change.

        They are at most an edit and then a change of status, which are registered together.
        """
        was = elements.status_of(record).partition(" |")[0]
        wanted = self.status
        if wanted not in ("", was) and (
            wanted == "reserved" or (was, wanted) == ("reserved", "unavailable")
        ):
            raise BadRequest("_status: invalid identifier status change")
        operations = []
        then = copy(record)
        fields = self._changed_fields(record.document, record.ark)
        publish = wanted == "public"
        if fields or (publish and was == "reserved"):
            with suppress(NothingToChange):
                operations.append(actions.edit(record, record.version, fields, publish))
                then.version += 1
        if publish and was == "unavailable":
            operations.append(actions.restore(then, then.version))
        elif wanted == "unavailable" and record.status != Status.MERGED:
            reason = self.reason or elements.NO_REASON
            successor = record.notice.get("successor", "")
            with suppress(NothingToChange):
                operations.append(
                    actions.withdraw(then, then.version, reason, successor, record.is_hidden)
                )
        return operations

    def _send(self, operations: Callable[[], list[Operation]]) -> str:
        return ark.label(self._sent(operations).noids()[-1])

    def _sent(self, operations: Callable[[], list[Operation]]) -> Request:
        """Signs and sends the operations, and returns their request once it is registered.

        If the wait runs out, it marks the request as unanswered and raises Unavailable. Clients
        repeat a call that failed, and the repeat then waits for that request instead of writing
        again.
        """
        wallet = self.service.wallet
        request = _claim_unanswered(wallet, self.fingerprint)
        if not request and not can_write():
            raise Unavailable
        request = request or signing.write(
            self.service, lambda: actions.plan(wallet, *operations()), self.key, self.fingerprint
        )
        seconds_left = self._give_up - time.monotonic()
        if outbox.wait(request, seconds_left).state == Request.State.REGISTERING:
            _mark_unanswered(request)
            raise Unavailable
        if request.state == Request.State.FAILED:
            raise Refused(request.reason)
        return request


def can_write() -> bool:
    """Tells whether the chain answers and is making blocks."""
    registry = Registry.objects.get()
    return registry.is_reachable and not registry.is_halted


def is_keeping_up() -> bool:
    """Tells whether writes can be made, and none is overdue that a client gave up on."""
    waiting = Request.objects.filter(state=Request.State.REGISTERING)
    return can_write() and not waiting.filter(notes__contains={"unanswered": True}).exists()


def _mark_unanswered(request: Request) -> None:
    Request.objects.filter(id=request.id).update(notes=request.notes | {"unanswered": True})


@transaction.atomic
def _claim_unanswered(wallet: str, fingerprint: str) -> Request | None:
    """Returns a recent request for the same write whose client got no answer, or None.

    The request's "unanswered" mark is removed, so that only one repeated call takes it.
    """
    recent = Request.objects.filter(
        Q(state=Request.State.REGISTERING)
        | Q(state=Request.State.REGISTERED, updated__gt=timezone.now() - RETRIED_WITHIN)
    )
    waiting = recent.filter(
        signer=wallet, notes__contains={"fingerprint": fingerprint, "unanswered": True}
    )
    if request := waiting.select_for_update(skip_locked=True).first():
        del request.notes["unanswered"]
        request.save(update_fields=["notes"])
    return request


def _random_noid(shoulder: str) -> str:
    """Returns a random noid on a shoulder, ending in its check character."""
    name = shoulder + "".join(secrets.choice(noid.ALPHABET) for _ in range(noid.BLADE_LENGTH + 1))
    return name + noid.check_character(name)

"""Mint, create, modify and delete. Each returns the ARK once the portal shows the change."""

import secrets
from collections.abc import Callable
from contextlib import suppress
from copy import copy
from dataclasses import dataclass
from datetime import timedelta
from hashlib import sha256

from django.db import transaction
from django.utils import timezone

from apps.ezid import anvl, elements
from apps.ezid.anvl import BadRequest, Elements
from apps.identifiers import ark, noid
from apps.ledger import outbox
from apps.ledger.models import Registry, Request
from apps.ledger.refusals import NothingToChange, NotPermitted, Refused
from apps.records import actions, documents
from apps.records.actions import Operation
from apps.records.models import Record, Status
from apps.sections.actions import check_writer
from apps.sections.models import Namespace, Section
from apps.service_accounts import signing
from apps.service_accounts.models import Service

MAX_WAIT_SECONDS = 45
RETRIED_WITHIN = timedelta(minutes=15)
PLACEHOLDER = "${identifier}"
CHOICES = {"_profile": ("erc", "dc", "datacite", "crossref"), "_export": ("yes", "no")}


class Unavailable(Exception):
    pass


@dataclass
class Writer:
    service: Service
    given: Elements
    key: str = ""
    """An Idempotency-Key, from a client that knows of them."""

    def __post_init__(self) -> None:
        given = self.given = dict(self.given)
        self.fingerprint = sha256(anvl.write(given).encode(errors="replace")).hexdigest()
        self.target, owner = given.pop("_target", None), given.pop("_owner", "")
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

    def mint(self, shoulder: str) -> str:
        """In a range of existing ARKs, the name is drawn here. Otherwise the contract gives it."""
        section = self.service.section
        self.fingerprint += shoulder
        if namespace := Namespace.holding(shoulder):
            return self._create(namespace.section, lambda: ark.label(_drawn(shoulder)))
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
        documents.revise({}, self._members({}, ark.label(shoulder)))
        # Its target needs its name, so it is reserved first.
        reserved = actions.find(self._send(lambda: [actions.reserve(section, {})]))
        self.key, self.status = "", self.status or "public"
        return self.modify(reserved)

    def create(self, name: str) -> str:
        namespace = Namespace.holding(name)
        if not namespace:
            raise NotPermitted
        self.fingerprint += name
        return self._create(namespace.section, lambda: ark.label(name))

    def modify(self, record: Record) -> str:
        check_writer(self.service.wallet, record.section_id)
        self.fingerprint += f"{record.noid} {record.version}"
        operations = self._modifications(record)
        return self._send(lambda: operations) if operations else record.ark

    def delete(self, record: Record) -> str:
        check_writer(self.service.wallet, record.section_id)
        if record.status != Status.RESERVED:
            raise BadRequest("identifier status does not support deletion")
        self.fingerprint += f"delete {record.noid}"
        return self._send(lambda: [actions.retire(record, record.version)])

    def _create(self, section: Section, name: Callable[[], str]) -> str:
        if self.status == "unavailable":
            raise BadRequest("_status: invalid identifier status at creation time")
        create = actions.reserve if self.status == "reserved" else actions.mint
        return self._send(lambda: [create(section, self._members({}, label := name()), label)])

    def _members(self, document: documents.Document, label: str) -> dict[str, object]:
        members = elements.changes(document, self.given)
        if self.target is not None:
            target = self.target.replace(PLACEHOLDER, label)
            first = [] if target in ("", elements.own_page(label)) else [target]
            members["external_links"] = first and first + document.get("external_links", [])[1:]
        return members

    def _modifications(self, record: Record) -> list[Operation]:
        """At most an edit and then a change of status, which land together."""
        was, wanted = elements.status_of(record).partition(" |")[0], self.status
        if wanted not in ("", was) and (
            wanted == "reserved" or (was, wanted) == ("reserved", "unavailable")
        ):
            raise BadRequest("_status: invalid identifier status change")
        operations, then = [], copy(record)
        members, publish = self._members(record.document, record.ark), wanted == "public"
        if members or (publish and was == "reserved"):
            with suppress(NothingToChange):
                operations.append(actions.edit(record, record.version, members, publish))
                then.version += 1
        if publish and was == "unavailable":
            operations.append(actions.restore(then, then.version))
        elif wanted == "unavailable" and record.status != Status.MERGED:
            reason, successor = (
                self.reason or elements.NO_REASON,
                record.notice.get("successor", ""),
            )
            with suppress(NothingToChange):
                operations.append(
                    actions.withdraw(then, then.version, reason, successor, record.is_hidden)
                )
        return operations

    def _send(self, operations: Callable[[], list[Operation]]) -> str:
        """Clients repeat a call that failed, so one that we could not answer is kept for that."""
        wallet = self.service.wallet
        request = _claim_unanswered(wallet, self.fingerprint)
        if not request and not Registry.objects.get().is_reachable:
            raise Unavailable
        request = request or signing.write(
            self.service, lambda: actions.plan(wallet, *operations()), self.key, self.fingerprint
        )
        if outbox.wait(request, MAX_WAIT_SECONDS).state == Request.State.REGISTERING:
            Request.objects.filter(id=request.id).update(notes=request.notes | {"unanswered": True})
            raise Unavailable
        if request.state == Request.State.FAILED:
            raise Refused(request.reason)
        return ark.label(request.noids()[-1])


@transaction.atomic
def _claim_unanswered(wallet: str, fingerprint: str) -> Request | None:
    recent = Request.objects.filter(
        state__in=[Request.State.REGISTERING, Request.State.REGISTERED],
        updated__gt=timezone.now() - RETRIED_WITHIN,
    )
    waiting = recent.filter(
        signer=wallet, notes__contains={"fingerprint": fingerprint, "unanswered": True}
    )
    if request := waiting.select_for_update(skip_locked=True).first():
        del request.notes["unanswered"]
        request.save(update_fields=["notes"])
    return request


def _drawn(shoulder: str) -> str:
    name = shoulder + "".join(secrets.choice(noid.ALPHABET) for _ in range(noid.BLADE_LENGTH + 1))
    return name + noid.check_character(name)

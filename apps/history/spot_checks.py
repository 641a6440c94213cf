"""Compares the copy with the contract's counters, roles and hashes, a little at each turn."""

import logging
import time
from collections.abc import Callable, Iterator
from datetime import timedelta
from functools import partial
from typing import Any

from django.db import transaction
from django.utils import timezone, translation

from apps.authorities.models import Authority, Governor, Threshold
from apps.governance.models import Proposal
from apps.history import record_verification
from apps.history.chain_proof import BrokenProof
from apps.identifiers.noid import record_id
from apps.ledger import copy_repair, hidden_blocks, locks
from apps.ledger.contract import Contract
from apps.ledger.models import Audit, Cursor
from apps.ledger.node import NodeError, Reverted
from apps.records.models import Record
from apps.sections.models import Section

SWEEP_SECONDS = 5
TURN_SECONDS = 1
BETWEEN_ROUNDS = timedelta(minutes=5)
# A longer history is compared by its last version alone, so that no record can take all the time.
MAX_VERSIONS_REPLAYED = 50

# Calls one of the contract's views, as of the copy's last block.
Read = Callable[..., Any]
# Yields a sentence for each difference between the copy and the contract.
Check = Callable[[Read], Iterator[str]]
logger = logging.getLogger(__name__)


class Mismatch(Exception):
    """Raised when a spot check finds that the database's copy differs from the contract."""


def step(contract: Contract) -> None:
    """Runs one turn of spot checks of the database's copy against the chain.

    It gives the result to `copy_repair`. It does nothing if another process is running a turn.
    """
    with locks.alone("spot checks") as is_alone, translation.override("en"):
        if not is_alone:
            return
        try:
            hidden_blocks.sweep(contract, SWEEP_SECONDS)
            _require(contract, _totals)
            _check_next_authorities(contract)
            _check_next_records(contract)
        except Mismatch as mismatch:
            copy_repair.note_mismatch(str(mismatch))
        except BrokenProof as error:
            copy_repair.note_mismatch(f"A node gave a false answer. {error}", may_rebuild=False)
        except (NodeError, Reverted) as error:
            logger.warning("The copy could not be compared with the chain: %s", error)
        else:
            copy_repair.note_agreement()


def _check_next_authorities(contract: Contract) -> None:
    """Compares authorities with the contract for about a second, going on from the last turn."""
    stop = time.monotonic() + TURN_SECONDS
    later = Authority.objects.filter(id__gt=Audit.get().last_authority).order_by("id")
    for number in later.values_list("id", flat=True):
        _require(contract, partial(_authority, number))
        Audit.objects.update(last_authority=number)
        if time.monotonic() > stop:
            return
    Audit.objects.update(last_authority=0)


def _check_next_records(contract: Contract) -> None:
    """Compares records with the contract for about a second, going on from the last turn.

    After the last record, it waits five minutes before it starts again.
    """
    stop = time.monotonic() + TURN_SECONDS
    while (progress := Audit.get()).records_due <= timezone.now() and time.monotonic() < stop:
        later = Record.objects.filter(noid__gt=progress.last_noid).order_by("noid")
        if noid := later.values_list("noid", flat=True).first():
            _require(contract, partial(_record, contract, noid))
            Audit.objects.update(last_noid=noid)
        else:
            Audit.objects.update(last_noid="", records_due=timezone.now() + BETWEEN_ROUNDS)


def _require(contract: Contract, check: Check) -> None:
    """Runs a check of the copy against the contract, and raises Mismatch if it fails twice.

    The second run locks the cursor, so that the copy cannot change meanwhile.
    """
    if not _first_difference(contract, check, Cursor.objects.get()):
        return
    with transaction.atomic():
        cursor = Cursor.objects.select_for_update().get()
        difference = _first_difference(contract, check, cursor)
        if contract.node.block_hash(cursor.block) != cursor.hash:
            raise NodeError("The node lacks the copy's last block.")
    if difference:
        raise Mismatch(difference)


def _first_difference(contract: Contract, check: Check, cursor: Cursor) -> str:
    """Returns the first difference that a check finds at the cursor's block, or "" if none."""
    return next(check(partial(contract.read, block=cursor.block)), "")


def _totals(read: Read) -> Iterator[str]:
    """Yields how the copy differs from the contract in its counts, threshold and governors."""
    yield from _compare("authorities", Authority.objects.count(), read("authority_count"))
    yield from _compare("sections", Section.objects.count(), read("section_count"))
    yield from _compare("proposals", Proposal.objects.count(), read("proposal_count"))
    approvals = Threshold.objects.values_list("approvals", flat=True).first()
    yield from _compare("the approvals needed", approvals, read("threshold"))
    for wallet in Governor.objects.values_list("wallet", flat=True):
        yield from _compare(f"governor {wallet}", True, bool(read("seat", wallet)))


def _authority(number: int, read: Read) -> Iterator[str]:
    """Yields how the copy and contract differ on an authority's suspension, admins and sections."""
    for authority in Authority.objects.filter(id=number):
        name = authority.prefix
        _naan, _prefix, is_suspended, admin_count, _first = read("authority_at", number)
        yield from _compare(f"the suspension of {name}", authority.suspended, is_suspended)
        yield from _compare(f"the admins of {name}", authority.admins.count(), admin_count)
        for wallet in authority.admins.values_list("wallet", flat=True):
            yield from _compare(f"admin {wallet} of {name}", True, read("is_admin", wallet, number))
        for section in authority.sections.all():
            yield from _section(section, read)


def _section(section: Section, read: Read) -> Iterator[str]:
    """Yields how the copy and contract differ on a section's ARK count, closure and curators."""
    name = section.shoulder
    minted = Record.objects.filter(noid__startswith=section.stem).count()
    yield from _compare(f"the ARKs minted by {name}", minted, read("minted", section.id))
    yield from _compare(f"the closure of {name}", section.closed, read("section_at", section.id)[1])
    for wallet in section.curators.values_list("wallet", flat=True):
        is_curator = read("is_curator", wallet, section.id)
        yield from _compare(f"curator {wallet} of {name}", True, is_curator)


def _record(contract: Contract, noid: str, read: Read) -> Iterator[str]:
    """Yields how the copy differs from the contract in a record's state, offer and versions.

    A long history is not compared version by version.
    """
    for record in Record.objects.filter(noid=noid).defer("document", "sealed"):
        state = record.section_id, record.status, record.version
        held = read("record", record_id(noid))[:3]
        yield from _compare(f"the section, status and version of {record.ark}", state, held)
        offered_to = read("offered_to", record_id(noid))
        yield from _compare(f"the offer of {record.ark}", record.offered_to_id or 0, offered_to)
        if record.version <= MAX_VERSIONS_REPLAYED:
            yield from (
                f"{record.ark}: {fault}"
                for fault in record_verification.audit(contract, noid).faults
            )


def _compare(subject: str, in_copy: object, in_contract: object) -> Iterator[str]:
    """Yields a sentence that gives the copy's value and the contract's, if the two differ."""
    if in_copy != in_contract:
        yield f"For {subject}, the copy has {in_copy} and the contract {in_contract}."

"""Finds the record for an ARK as it was written, in the portal's copy or else on the chain."""

import logging
from dataclasses import dataclass

from apps.authorities.models import Authority
from apps.history import chain_proof
from apps.identifiers import noid, target_urls
from apps.identifiers.ark import Ark, Reading
from apps.ledger import copy_freshness
from apps.ledger.contract import Contract
from apps.ledger.copy_freshness import CannotTell
from apps.ledger.node import NodeError
from apps.limits.rates import TooOften
from apps.records import absence_check, apply_event
from apps.records.models import Record, Status, Suppression
from apps.resolver.models import Move
from apps.sections.models import Namespace, Section

ASKING_THE_NODE = copy_freshness.ASKING_THE_NODE
NODE_PATIENCE_SECONDS = copy_freshness.NODE_PATIENCE_SECONDS
MAX_CORRECTED_LENGTH = 40

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Match:
    """A record that an ARK names, and how the ARK divides into a noid, a version and a suffix.

    `is_indexed` is false for a record that was read from a node and is not in the copy yet.
    """

    record: Record
    reading: Reading
    is_indexed: bool = True


def find(ark: Ark) -> Match | None:
    """Returns the record in the portal's copy that an ARK names, trying the longest noid first."""
    found = Record.first_named(ark.readings())
    return Match(*found) if found else None


def find_with_ending(ark: Ark) -> Match | None:
    """Returns the record in a granted range whose name an ARK adds an ending to, as in ".pdf"."""
    found = Record.first_named(ark.readings_with_endings())
    return Match(*found) if found and Namespace.holding(found[0].noid) else None


def at_the_old_resolver(ark: Ark) -> str:
    """Returns an unknown ARK's address at its range's old resolver, or "" if none is set."""
    namespace = Namespace.holding(ark.noid)
    old = namespace and Move.of(namespace).old_resolver
    return f"{old}/ark:/{ark.naan}/{target_urls.escape(ark.path)}" if old else ""


def shares_a_naan(ark: Ark) -> bool:
    """Tells whether a range under an ARK's NAAN is granted, so that N2T may send it all here."""
    return Namespace.objects.filter(start__startswith=f"{ark.naan}/").exists()


def find_at_node(ark: Ark) -> Match | None:
    """Finds a record that is on the chain and not yet in the copy.

    Raises CannotTell if no node gives a sound answer, and the copy may be behind.
    """
    candidates = [each for each in ark.readings() if is_well_formed(each.noid)][:2]
    if not candidates:
        return None
    try:
        with copy_freshness.asking_the_node() as contract:
            ASKING_THE_NODE.spend()
            return _first_proven(contract, candidates)
    except (TooOften, copy_freshness.NodeBusy) as error:
        if not copy_freshness.is_fresh():
            raise CannotTell from error
        return None
    except NodeError as error:
        raise CannotTell from error
    except chain_proof.BrokenProof as error:
        logger.error("The node gave a false answer about %s. %s", ark, error)
        raise CannotTell from error


def _first_proven(contract: Contract, readings: list[Reading]) -> Match | None:
    """Returns a match for the first reading of an ARK whose record the chain proves, or None."""
    for reading in readings:
        if proven := chain_proof.read(contract, reading.noid):
            record = proven.latest()
            apply_event.obey(record, Suppression.objects.filter(noid=record.noid))
            record.section = Section.objects.filter(id=record.section_id).first() or record.section
            return Match(record, reading, is_indexed=False)
    return None


def is_ours(ark: Ark) -> bool:
    """Tells whether an ARK is under one of the consortium's NAANs or in a granted range.

    The global resolver would send such an ARK straight back here.
    """
    if Authority.mints_under(ark.naan):
        return True
    return any(Namespace.holding(each.noid) for each in ark.spellings())


def is_well_formed(name: str) -> bool:
    """Tells whether a noid has the right check character, or lies in a granted range."""
    return absence_check.could_be_registered(name)


def near_matches(ark: Ark) -> list[Record]:
    """Returns the records that a mistyped ARK may have meant, except those never made public."""
    name = ark.readings()[-1].noid.lower()
    guesses = noid.corrections(name) if len(name) <= MAX_CORRECTED_LENGTH else set()
    unseen = [Status.RESERVED, Status.RETIRED]
    return list(Record.objects.filter(noid__in=guesses).exclude(status__in=unseen).order_by("noid"))

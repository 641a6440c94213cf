"""Fills a portal's copy by giving the real projectors events that no chain logged.

The embedded chain would take a quarter of an hour for 100,000 records.
"""

import random
from collections.abc import Iterator
from typing import Any

from django.db import connection, transaction
from django.utils import timezone

from apps.identifiers import dagjson, noid
from apps.ledger import indexer
from apps.ledger.abi import ZERO_ADDRESS
from apps.ledger.contract import Event
from apps.ledger.parts import Action
from apps.records.models import Status
from apps.sections.models import Section
from benchmarks.records import papers_record

# Far beyond what the portal's real chain will reach.
FIRST = 10**7
PER_STEP = 2000


def seed(section: Section, count: int) -> list[tuple[str, str]]:
    """Adds fictional public records to a section's copy, and returns each one's noid and link."""
    seeded: list[tuple[str, str]] = []
    chance = random.Random(0)
    for start in range(0, count, PER_STEP):
        documents = {
            n: papers_record(n, chance) for n in range(start, min(start + PER_STEP, count))
        }
        events = list(_events(section, documents))
        with transaction.atomic():
            indexer.project(events)
        links = (document["external_links"][0] for document in documents.values())
        seeded += zip((event["noid"].decode() for event in events), links, strict=True)
    with connection.cursor() as cursor:
        cursor.execute("VACUUM ANALYZE")
        cursor.execute("CHECKPOINT")
    return seeded


def _events(section: Section, documents: dict[int, dict[str, Any]]) -> Iterator[Event]:
    """Yields, for each document, the event that the contract would log on minting it."""
    for number, document in documents.items():
        name = noid.nth(section.authority.naan, section.shoulder, FIRST + number)
        fields = {
            "record": noid.record_id(name),
            "noid": name.encode(),
            "section": section.id,
            "action": Action.MINT,
            "status": Status.PUBLIC,
            "version": 1,
            "target": 0,
            "body": dagjson.encode(document),
        }
        yield Event("RecordChanged", fields, FIRST + number, 0, "0x", timezone.now(), ZERO_ADDRESS)

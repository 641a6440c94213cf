"""Defines the step: what a job will do about one row."""

from dataclasses import dataclass

from apps.bulk.models import Outcome
from apps.ledger.parts import Act
from apps.records.actions import Operation
from apps.records.documents import Document


@dataclass
class Step:
    """What a job will do about one row: the outcome, any operation, and what the preview shows."""

    number: int
    outcome: Outcome
    document: Document
    """The record as it will be, for the preview. After an error, whatever could be read."""
    noid: str = ""
    operation: Operation | None = None
    source_id: str = ""
    glimpse: str = ""
    message: str = ""
    repeats: int | None = None
    id_key: int | None = None
    is_id_sure: bool = False
    cells_key: int | None = None
    content_key: int | None = None
    lookalike: str = ""
    is_different: bool = False
    alike_row: int | None = None
    survivor: str = ""
    act: Act | None = None
    """What it does instead of an operation, if it is about a role or a section."""

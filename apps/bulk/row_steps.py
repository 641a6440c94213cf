"""What a job will do about one row."""

from dataclasses import dataclass

from apps.bulk.models import Outcome
from apps.records.actions import Operation
from apps.records.documents import Document


@dataclass
class Step:
    number: int
    outcome: Outcome
    document: Document
    """For the preview: the record as it will be or, for a fault, what could be read."""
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

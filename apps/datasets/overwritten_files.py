"""Finds the files whose address a later version of their record gives to other content."""

from copy import copy

from django.utils.translation import gettext as _

from apps.records import apply_event
from apps.records.documents import Document
from apps.records.file_lists import File
from apps.records.models import Record

MAX_NAMED = 3


def is_overwritten(file: File, record: Record, latest: Record) -> bool:
    """Tells whether the latest version has another checksum at an earlier file's address."""
    if record.version == latest.version or "sha256" not in file:
        return False
    return _checksums(latest).get(record.location_of(file)) not in (None, file["sha256"])


def warning(record: Record, document: Document) -> str:
    """Returns a warning if a new document gives a published file's address to other content."""
    if record.was_never_public or "files" not in record.document:
        return ""
    future = copy(record)
    apply_event.set_document(future, document)
    new = _checksums(future)
    paths = [
        file["path"][:200]
        for file in record.document["files"]
        if "sha256" in file and new.get(record.location_of(file)) not in (None, file["sha256"])
    ]
    message = _(
        "These files have new content at the same address, so whoever cited them can no longer "
        "get what they used: %s. Give each version an address of its own."
    )
    more = ["…"] if len(paths) > MAX_NAMED else []
    return message % ", ".join(paths[:MAX_NAMED] + more) if paths else ""


def _checksums(record: Record) -> dict[str, str]:
    """Returns the SHA-256 of each of a record's files that has one and an address, by address."""
    files = (each for each in record.document.get("files", []) if "sha256" in each)
    return {address: each["sha256"] for each in files if (address := record.location_of(each))}

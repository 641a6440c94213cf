"""Importing these registers them with the indexer."""

from apps.history import indexes
from apps.history.projector import log, versions
from apps.ledger import follower
from apps.records.projector import records_changed

__all__ = ["log", "versions"]

records_changed.connect(indexes.update_all)
follower.stepped.connect(indexes.retry_due)

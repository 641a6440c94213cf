"""Projectors of versions and of change logs. Importing them registers them with the indexer."""

from apps.history.projector import log, versions

__all__ = ["log", "versions"]

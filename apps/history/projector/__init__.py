"""Registers with the indexer, on import, the projectors that write versions and change logs."""

from apps.history.projector import log, versions

__all__ = ["log", "versions"]

"""Writes a record as a citation, or as metadata to download."""

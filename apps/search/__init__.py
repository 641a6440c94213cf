"""Finds records by their words, identifiers and properties."""

"""Keeps, shows and verifies every version of every record, and every change to the consortium."""

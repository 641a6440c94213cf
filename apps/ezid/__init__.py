"""Implements EZID's API, so that EZID's clients need only a new host and a token."""

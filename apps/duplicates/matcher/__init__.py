"""Decides whether two descriptions are of one work, without a database."""

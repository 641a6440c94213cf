"""Reads the files that libraries import into record documents, without using the database."""

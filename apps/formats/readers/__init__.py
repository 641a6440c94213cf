"""Reads the files that libraries have into documents. It touches no database."""

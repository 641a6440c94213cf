"""Keeps the import paths of earlier releases working after code has moved."""

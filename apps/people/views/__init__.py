"""Serves the pages for joining, inviting, and changing who holds a role."""

"""Enforces rate limits that hold across all of a portal's processes."""

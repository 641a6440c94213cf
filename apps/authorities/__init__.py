"""Governors, and the member institutions (DNMAs) with their admins."""

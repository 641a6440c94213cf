"""Keeps the consortium's governors, and its member institutions (DNMAs) with their admins."""

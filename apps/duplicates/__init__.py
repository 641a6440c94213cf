"""Finds duplicate records, warns of them, queues them for review, and lets curators merge them."""

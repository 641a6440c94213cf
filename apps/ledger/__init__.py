"""Talks to the chain: stores signed requests, relays them, and indexes the registry's events."""

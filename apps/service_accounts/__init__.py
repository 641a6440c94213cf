"""Manages service accounts: wallets that the portal keeps for software that has only a token."""

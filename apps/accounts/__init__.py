"""Lets people sign in with a wallet, and restricts views to those who have."""

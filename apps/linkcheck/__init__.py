"""Checks whether records' links still work.

The results are this portal's own observations, so they stay off the chain.
"""

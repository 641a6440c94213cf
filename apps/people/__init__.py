"""Keeps the names of the people behind the keys, and handles how they gain and lose roles.

Names stay off the chain.
"""

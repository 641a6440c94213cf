"""Handles many records with one signature (imports, harvests, bulk changes), and exports them."""

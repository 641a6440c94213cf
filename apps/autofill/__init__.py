"""Fills in the deposit form and suggests entries, from the consortium and public registries."""

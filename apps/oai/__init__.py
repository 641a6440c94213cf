"""Offers the whole consortium's records to harvesters, as an OAI-PMH 2.0 provider."""

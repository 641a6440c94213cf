"""Keeps each authority's sections (SNAs), such as its libraries, and their curators."""

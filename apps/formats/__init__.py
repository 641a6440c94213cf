"""Reads other systems' file formats for imports, and writes citations and metadata downloads."""

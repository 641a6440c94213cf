"""Other people's formats: readers for imports, and writers for citations and downloads."""

"""Every version of every record."""

"""The public pages of the consortium, its authorities and their sections."""

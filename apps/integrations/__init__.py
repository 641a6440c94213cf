"""Connects a section's own software to the portal, by services and the "Get dARK" popup."""

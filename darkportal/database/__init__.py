"""Django's PostgreSQL back end, as the portal uses it."""

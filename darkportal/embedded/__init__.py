"""The services that run from a data folder when no outside one is configured."""

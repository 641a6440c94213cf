class Failure(Exception):
    """Ends a command with a one-line explanation instead of a traceback."""

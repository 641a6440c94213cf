"""The error by which a command fails without a traceback."""


class Failure(Exception):
    """Ends a command with a one-line explanation instead of a traceback."""

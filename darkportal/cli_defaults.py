"""Default values that the command's help shows, kept apart so that help needs no slow import."""

WEB_WORKERS = 2

"""Runs Django's commands for `manage.py`, on the data folder's database."""

import os
import sys
from contextlib import nullcontext

from django.core.management import execute_from_command_line

from darkportal.embedded import stack
from darkportal.embedded.folder import DataFolder, default_path
from darkportal.failure import Failure

NEED_NO_DATABASE = {
    "help",
    "--help",
    "-h",
    "version",
    "--version",
    "check",
    "diffsettings",
    "findstatic",
    "makemigrations",
    "makemessages",
    "compilemessages",
    "startapp",
}


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "darkportal.settings")
    command = sys.argv[1] if len(sys.argv) > 1 else "help"
    if command == "runserver":
        sys.exit("Run `make dev` instead: a portal also needs its chain, follower and worker.")
    if (folder := DataFolder(default_path())).registry.exists():
        stack.configure(folder)  # so that `check --deploy` sees what `serve` would
    is_provided = command in NEED_NO_DATABASE or os.environ.get("DATABASE_URL")
    try:
        with nullcontext() if is_provided else stack.attached(folder):
            execute_from_command_line()
    except Failure as failure:
        sys.exit(str(failure))

"""Starts what a benchmark measures, all on loopback, and reports against its targets."""

import json
import os
import subprocess
import sys
import tempfile
import time
import venv
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection
from pathlib import Path
from typing import Any, TypeVar

import django
import psutil

from darkportal.embedded import ports, stack
from darkportal.embedded.folder import DataFolder

COMMAND = Path(sys.executable).with_name("darkportal")
Result = TypeVar("Result")
PEERS = Path(__file__).parents[1] / ".peers"


@dataclass(frozen=True)
class Portal:
    """A running demo portal: its data folder, its process, and facts such as its URL."""

    folder: DataFolder
    process: subprocess.Popen[bytes]
    facts: dict[str, Any]


@contextmanager
def running(command: Sequence[object], **options: Any) -> Iterator[subprocess.Popen[bytes]]:
    """Runs a command for the length of a `with` block, silently by default, and then stops it."""
    quiet: dict[str, Any] = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL} | options
    with subprocess.Popen(list(map(str, command)), **quiet) as process:
        try:
            yield process
        finally:
            process.terminate()


@contextmanager
def portal(**settings: str) -> Iterator[Portal]:
    """Runs an empty demo portal in a temporary folder, for the length of a `with` block.

    No portal setting of the developer's shell reaches it.
    """
    outside = {
        name: value for name, value in os.environ.items() if not name.startswith(stack.SETTINGS)
    }
    with tempfile.TemporaryDirectory() as scratch:
        folder = DataFolder(Path(scratch, "data"))
        command = [COMMAND, "demo", "--empty", "--data", folder.path, "--port", ports.any_free()]
        with running(command, env=outside | settings, stdout=subprocess.PIPE) as process:
            if not process.stdout or not process.stdout.readline():
                sys.exit("The portal did not start.")
            yield Portal(folder, process, json.loads(folder.demo.read_text()))


@contextmanager
def django_on(running_portal: Portal) -> Iterator[None]:
    """Sets up Django in this process, with the settings and database of a running portal."""
    with stack.attached(running_portal.folder):
        django.setup()
        yield


def peer(name: str, *requirements: str) -> Path:
    """Installs a program to compare with in its own virtual environment, and returns its Python.

    The environment is kept for the next run.
    """
    folder = PEERS / name
    python = folder / "bin" / "python"
    installed = folder / "installed"
    if not installed.exists() or installed.read_text() != " ".join(requirements):
        print(f"Installing {name}…", file=sys.stderr)
        venv.create(folder, clear=True, with_pip=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", *requirements], check=True)
        installed.write_text(" ".join(requirements))
    return python


def wait_for_port(port: int) -> None:
    give_up = time.monotonic() + 60
    while not ports.answers(port):
        if time.monotonic() > give_up:
            sys.exit(f"Nothing answers on port {port}.")
        time.sleep(0.1)


def check_redirects(url: str, links: list[tuple[str, str]]) -> None:
    """Exits unless a sample of about a hundred noids each redirect to the link given for it."""
    for noid, link in links[:: len(links) // 100]:
        connection = HTTPConnection(url.removeprefix("http://"))
        connection.request("GET", f"/ark:/{noid}")
        if connection.getresponse().headers["Location"] != link:
            sys.exit(f"{url} does not lead ark:/{noid} to its link.")
        connection.close()


def judge(line: str, is_met: bool) -> bool:
    """Prints a result with whether its target is met, and returns whether it is."""
    print(f"{line}: {'met' if is_met else 'NOT MET'}", flush=True)
    return is_met


def child(running_portal: Portal, word: str) -> psutil.Process:
    """Returns the portal's child process that has this word in its command line."""
    children = psutil.Process(running_portal.process.pid).children()
    return next(each for each in children if word in each.cmdline())


@contextmanager
def scheduler_paused(running_portal: Portal) -> Iterator[None]:
    """Suspends a portal's task scheduler for the length of a `with` block.

    Otherwise the duplicate scan of the seeded records would take one of two cores throughout.
    """
    (scheduler := child(running_portal, "beat")).suspend()
    try:
        yield
    finally:
        scheduler.resume()


def database_url(running_portal: Portal) -> str:
    return str(json.loads(running_portal.folder.environment.read_text())["DATABASE_URL"])


def in_turns(measures: Sequence[Callable[[], Result]], rounds: int) -> list[tuple[Result, ...]]:
    """Runs each measure once a round, and returns each one's results.

    Taking turns spreads a shared host's changes of speed over all of them alike.
    """
    by_round = [[measure() for measure in measures] for _ in range(rounds)]
    return list(zip(*by_round, strict=True))

"""Runs the portal's processes: restarts one that dies, and takes them all down with it."""

import ctypes
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, Self

import psutil

from darkportal.embedded.hang_detection import Activity
from darkportal.failure import Failure

# A service that is starting is given up on once it has done no work for this long.
START_SECONDS = 120
# A start that takes longer than this is reported, and again at ever longer intervals.
USUAL_START_SECONDS = 15
STOP_SECONDS = 10
PR_SET_PDEATHSIG = 1


@dataclass
class Service:
    """A process for the supervisor to run: its name, its command, and the signal that stops it."""

    name: str
    command: list[str]
    stop_signal: int = signal.SIGTERM
    options: dict[str, Any] = field(default_factory=dict)
    """More keyword arguments for Popen."""
    is_logged: bool = True
    """Whether its output goes to its log file. If not, it goes to the terminal."""


def python(*arguments: object) -> list[str]:
    """Returns the command that runs a Python module with this interpreter.

    Its -P keeps a folder called `apps` in the working directory from shadowing ours.
    """
    return [sys.executable, "-P", "-m", *map(str, arguments)]


class Supervisor:
    """Starts services as child processes, each with a log, and stops them all on leaving `with`."""

    def __init__(self, logs: Path) -> None:
        self._logs = logs
        self._running: dict[str, tuple[Service, subprocess.Popen[bytes]]] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        for service, process in reversed(self._running.values()):
            _stop(process, service.stop_signal)

    def start(self, service: Service) -> None:
        with self._log(service.name).open("ab") as log:
            process = subprocess.Popen(
                service.command,
                stdin=subprocess.DEVNULL,
                stdout=log if service.is_logged else sys.stderr,
                stderr=subprocess.STDOUT,
                preexec_fn=partial(_stop_with_parent, service.stop_signal),
                **service.options,
            )
        self._running[service.name] = service, process

    def restart(self, name: str) -> None:
        """Stops the named service if it is running, and starts it again."""
        service, process = self._running[name]
        _stop(process, service.stop_signal)
        self.start(service)

    def runs(self, name: str) -> bool:
        return name in self._running

    def wait_until(self, is_ready: Callable[[], bool], name: str) -> None:
        """Waits for the named service to be ready, for as long as it is alive and working.

        There is no fixed limit, since a busy machine or a database's recovery can take any time.
        """
        began = time.monotonic()
        while time.monotonic() < began + USUAL_START_SECONDS:
            if is_ready():
                return
            self._require_all_alive()
            time.sleep(0.05)
        self._wait_while_it_works(is_ready, name, began)

    def _wait_while_it_works(self, is_ready: Callable[[], bool], name: str, began: float) -> None:
        pid = self._running[name][1].pid
        activity = Activity(pid)
        next_verdict = time.monotonic() + START_SECONDS
        next_report = 0.0
        while not is_ready():
            waited = time.monotonic() - began
            if waited >= next_report:
                report = f"Still waiting for the {name} to answer, after {waited:.0f} seconds."
                print(f"{report} {self._where_to_look(name)}", file=sys.stderr)
                next_report = 2 * waited
            activity.watch_briefly()
            self._require_all_alive()
            if time.monotonic() > next_verdict:
                if not activity.was_busy():
                    cause = f"it is not ready, and has been idle for {START_SECONDS} seconds"
                    raise self.failure(name, cause)
                activity = Activity(pid)
                next_verdict = time.monotonic() + START_SECONDS

    def _require_all_alive(self) -> None:
        for service in self._dead():
            status = self._running[service.name][1].returncode
            end = f"was killed by signal {-status}" if status < 0 else f"exited with {status}"
            raise self.failure(service.name, f"it {end}")

    def failure(self, name: str, cause: str) -> Failure:
        """Returns the error for a service that did not start, and adds the cause to its log."""
        message = f"The {name} did not start: {cause}."
        with self._log(name).open("a") as log:
            print(message, file=log)
        return Failure(f"{message} {self._where_to_look(name)}")

    def _where_to_look(self, name: str) -> str:
        service = self._running[name][0]
        return f"See {self._log(name)}." if service.is_logged else "See its output above."

    def watch(self) -> None:
        """Restarts any service that stops, and goes on until it is interrupted."""
        while True:
            dead = self._dead()
            # Ctrl-C reaches the services too, so give it time to reach us before restarting one.
            time.sleep(1)
            for service in dead:
                log = self._log(service.name)
                print(f"The {service.name} stopped; restarting it. See {log}.", file=sys.stderr)
                self.start(service)

    def _dead(self) -> list[Service]:
        return [
            service for service, process in self._running.values() if process.poll() is not None
        ]

    def _log(self, name: str) -> Path:
        return self._logs / f"{name.replace(' ', '-')}.log"


@contextmanager
def until_interrupted() -> Iterator[None]:
    """Ends the `with` block quietly on Ctrl-C, a plain `kill` or a closed terminal."""
    stop_signals = signal.SIGINT, signal.SIGTERM, signal.SIGHUP

    def interrupt(*details: object) -> None:
        for each in stop_signals:
            signal.signal(each, signal.SIG_IGN)  # a second one must not cut the clean-up short
        raise KeyboardInterrupt

    for each in stop_signals:
        if each != signal.SIGHUP or signal.getsignal(each) != signal.SIG_IGN:  # respect nohup
            signal.signal(each, interrupt)
    try:
        yield
    except BaseException:
        # Ctrl-C stops the database too, so the interrupt may surface as a failed rollback.
        if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
            raise


def _stop_with_parent(stop_signal: int) -> None:
    """Asks Linux to signal this process when its parent dies.

    So a `kill -9` of the supervisor alone leaves nothing behind.
    """
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, stop_signal)


def _stop(process: subprocess.Popen[bytes], stop_signal: int) -> None:
    """Asks a process to stop, kills it if it takes too long, and kills what it had started."""
    if process.poll() is not None:
        return
    descendants = psutil.Process(process.pid).children(recursive=True)
    process.send_signal(stop_signal)
    with suppress(subprocess.TimeoutExpired):
        process.wait(STOP_SECONDS)
    process.kill()
    process.wait()
    for descendant in descendants:
        with suppress(psutil.NoSuchProcess):
            descendant.kill()

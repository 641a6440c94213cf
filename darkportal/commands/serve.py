"""The `serve` command, and the starting of a portal's processes that the demo shares with it."""

import os
import re
import sys
import time
from argparse import Namespace
from collections.abc import Callable
from contextlib import suppress

import requests

from darkportal import unsafe_settings
from darkportal.cli_defaults import WEB_WORKERS
from darkportal.embedded import portal_processes, ports, stack
from darkportal.embedded.folder import DataFolder
from darkportal.embedded.supervisor import Service, Supervisor, until_interrupted
from darkportal.failure import Failure

# After a kill, the last run's web server may need a moment to go.
PORT_PATIENCE_SECONDS = 5


class Processes:
    """Decides which processes make up a portal, and how they are kept running."""

    def services(self, host: str, port: int, workers: int) -> list[Service]:
        return list(portal_processes.by_job(host, port, workers).values())

    def keep_running(self, supervisor: Supervisor) -> None:
        supervisor.watch()


USUAL_PROCESSES = Processes()


def run(options: Namespace) -> None:
    folder = DataFolder(options.data)
    folder.require_registry()
    url = (options.url or f"http://{ports.LOOPBACK}:{options.port}").rstrip("/")
    if not re.fullmatch("https?://[^/?#@ ]+", url):
        raise Failure("--url must be like https://ark.example.org, with no path after it.")
    os.environ.update(DARKPORTAL_DEMO="0", DARKPORTAL_URL=url)
    os.environ.setdefault("DARKPORTAL_LOG_FORMAT", "json")
    if faults := " ".join(unsafe_settings.faults(folder)):
        raise Failure(faults)

    def prepare() -> None:
        # Models can be imported only once Django is set up.
        from darkportal import registry_setup

        registry_setup.follow_if_new(folder)

    if options.only:
        _become(options, folder, prepare)
    until_stopped(folder, options.host, options.port, prepare, workers=options.workers)


def _become(options: Namespace, folder: DataFolder, prepare: Callable[[], None]) -> None:
    """Replaces this process with the one service that `--only` names.

    systemd or a container then keeps it running. It takes no lock on the data folder.
    """
    if not stack.has_nothing_embedded(folder) or not os.environ.get("CELERY_BROKER_URL"):
        raise Failure("--only needs DATABASE_URL, CELERY_BROKER_URL and CHAIN_RPC_URLS to be set.")
    stack.configure(folder)
    stack.set_up_django()
    prepare()
    services = portal_processes.by_job(options.host, options.port, options.workers)
    service = services[options.only]
    os.execve(service.command[0], service.command, service.options.get("env", os.environ))


def until_stopped(
    folder: DataFolder,
    host: str,
    port: int,
    prepare: Callable[[], None],
    when_ready: Callable[[], None] = lambda: None,
    workers: int = WEB_WORKERS,
    processes: Processes = USUAL_PROCESSES,
) -> None:
    """Starts a whole portal on a data folder, and keeps it running until it is interrupted.

    `prepare` is called once the database is migrated, and `when_ready` once pages are served.
    """
    with until_interrupted(), folder.lock():
        folder.demo.unlink(missing_ok=True)
        _check_port(host, port, PORT_PATIENCE_SECONDS if folder.environment.exists() else 0)
        print(f"Starting, with data in {folder.path}", file=sys.stderr)
        with stack.storage(folder) as supervisor:
            stack.set_up_django()
            prepare()
            _allow_time_to_start()
            for service in processes.services(host, port, workers):
                supervisor.start(service)
            supervisor.wait_until(lambda: _is_serving(supervisor, host, port), "web server")
            when_ready()
            print(f"dARK Portal is ready at {os.environ['DARKPORTAL_URL']}", flush=True)
            if supervisor.runs("chain"):
                print("Its chain is one node on this machine.", end=" ", file=sys.stderr)
            print("Ctrl-C stops everything.", file=sys.stderr)
            processes.keep_running(supervisor)


def _allow_time_to_start() -> None:
    """Gives each background process a minute before /healthz calls it dead."""
    # Models can be imported only once Django is set up.
    from apps.ledger import heartbeats

    heartbeats.beat(*heartbeats.PROCESSES)


def _check_port(host: str, port: int, patience: float) -> None:
    """Fails unless the port is free, or becomes free within `patience` seconds."""
    give_up = time.monotonic() + patience
    while not ports.is_free(port, host):
        if time.monotonic() > give_up:
            raise Failure(f"Port {port} is in use or not allowed on {host}. Try another --port.")
        time.sleep(0.1)


def _is_serving(supervisor: Supervisor, host: str, port: int) -> bool:
    """Tells whether the web server passes its health check. Fails if that check crashes."""
    address = ports.LOOPBACK if host == "0.0.0.0" else host
    with requests.Session() as session, suppress(requests.RequestException):
        session.trust_env = False  # no proxy stands between us and our own server
        headers = {"Host": ports.LOOPBACK}
        reply = session.get(f"http://{address}:{port}/healthz", headers=headers, timeout=10)
        if reply.status_code == 500:
            raise supervisor.failure("web server", "it answers /healthz with a server error")
        return reply.ok
    return False

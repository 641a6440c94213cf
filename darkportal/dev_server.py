"""Runs the demo for `make dev`, so that a saved change shows on the next reload.

A change to Python code restarts the web server, the follower and the worker, while the rest keep
running. Debug mode makes Django read templates, styles and scripts afresh for each request.
"""

import os
import sys
from dataclasses import replace
from pathlib import Path

import watchfiles

from darkportal import cli
from darkportal.commands import demo, serve
from darkportal.embedded import portal_processes
from darkportal.embedded.supervisor import Service, Supervisor, python

CHECKOUT = Path(__file__).parents[1]
WATCHED = [CHECKOUT / "apps", CHECKOUT / "darkportal"]


def main() -> None:
    """Starts the reloading demo. It takes the options of `darkportal demo`."""
    options = cli.parse(["demo", *sys.argv[1:]])
    os.environ["DARKPORTAL_DEBUG"] = "1"
    with cli.exiting_on_failure():
        demo.run(options, _ReloadingProcesses())


class _ReloadingProcesses(serve.Processes):
    def services(self, host: str, port: int, workers: int) -> list[Service]:
        """Returns the demo's processes. The web server and the follower print to the terminal."""
        # In a session of its own, or Ctrl-C would reach it and print a traceback.
        options = {"start_new_session": True}
        follower = replace(portal_processes.follower(), is_logged=False, options=options)
        return [
            _reloading_web_server(host, port),
            _at_low_priority(follower),
            _at_low_priority(portal_processes.worker()),
            portal_processes.scheduler(),
        ]

    def keep_running(self, supervisor: Supervisor) -> None:
        """Restarts the follower and the worker whenever Python code is saved.

        One that crashes stays down until then, so that its error is printed once.
        """
        for _changes in watchfiles.watch(*WATCHED, watch_filter=watchfiles.PythonFilter()):
            supervisor.restart("follower")
            supervisor.restart("worker")


def _at_low_priority(service: Service) -> Service:
    """Runs a service under `nice`, so that the web server is back first after a save."""
    return replace(service, command=["nice", *service.command])


def _reloading_web_server(host: str, port: int) -> Service:
    """Describes a web server that restarts when Python code changes.

    It is Uvicorn, which keeps its port open meanwhile, so a browser waits for the new code.
    Granian would refuse the connection.
    """
    command = python(
        "uvicorn",
        f"--host={host}",
        f"--port={port}",
        "--reload",
        *(f"--reload-dir={folder}" for folder in WATCHED),
        "--timeout-graceful-shutdown=1",
        "--lifespan=off",
        "--ws=none",
        "--no-proxy-headers",
        "--log-level=warning",
        "darkportal.asgi:application",
    )
    return Service("web server", command, is_logged=False)


if __name__ == "__main__":
    main()

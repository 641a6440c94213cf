"""Runs the demo for `make dev`, so that a saved change shows on the next reload.

A change to Python code restarts the portal's own processes, while the database and the chain keep
running. Debug mode makes Django read templates, styles and scripts afresh for each request.
"""

import os
import shlex
import sys
from dataclasses import replace
from pathlib import Path

from darkportal import cli
from darkportal.commands import demo
from darkportal.embedded import portal_processes
from darkportal.embedded.supervisor import Service, python

CHECKOUT = Path(__file__).parents[1]
WATCHED = [CHECKOUT / "apps", CHECKOUT / "darkportal"]


def main() -> None:
    """Starts the reloading demo. It takes the options of `darkportal demo`."""
    options = cli.parse(["demo", *sys.argv[1:]])
    os.environ["DARKPORTAL_DEBUG"] = "1"
    with cli.exiting_on_failure():
        demo.run(options, _reloading_services)


def _reloading_services(host: str, port: int, workers: int) -> dict[str, Service]:
    usual = portal_processes.by_job(host, port, workers)
    background = {job: _restarted_on_save(each) for job, each in usual.items() if job != "web"}
    return background | {"web": _reloading_web_server(host, port)}


def _restarted_on_save(service: Service) -> Service:
    """Wraps a background process in a watcher that starts it again when Python code changes."""
    # At a low priority, so that the web server is back first.
    command = shlex.join(["nice", *service.command])
    watcher = python(
        "watchfiles",
        "--filter=python",
        "--target-type=command",
        "--verbosity=warning",
        "--sigint-timeout=2",
        command,
        *WATCHED,
    )
    return replace(service, command=watcher, is_logged=False)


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

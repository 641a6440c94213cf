"""The command lines of the portal's own processes, for the supervisor to start."""

import os

from darkportal.cli_defaults import WEB_WORKERS
from darkportal.embedded.supervisor import Service, python


def by_job(host: str, port: int, workers: int) -> dict[str, Service]:
    """Returns each of the portal's processes, under the word that `serve --only` has for it."""
    return {
        "follower": follower(),
        "worker": worker(),
        "scheduler": scheduler(),
        "web": web_server(host, port, workers),
    }


def follower() -> Service:
    return Service("follower", python("django", "follow"))


def worker() -> Service:
    alone = ("--without-gossip", "--without-mingle", "--without-heartbeat")
    return _celery("worker", "worker", "--pool=threads", "--concurrency=4", *alone)


def scheduler() -> Service:
    """Describes the process that sends Celery's timed tasks.

    It is apart from the worker, since a worker that is killed would leave its own scheduler
    running.
    """
    return _celery("scheduler", "beat", "--scheduler=celery.beat.Scheduler")


def _celery(name: str, *arguments: str) -> Service:
    command = python("celery", "--app=darkportal.celery", *arguments)
    # Django's checks import every view, which Celery has no use for.
    return Service(name, command, options={"env": os.environ | {"CELERY_SKIP_CHECKS": "1"}})


def web_server(host: str, port: int, workers: int = WEB_WORKERS) -> Service:
    command = python(
        "granian",
        "--interface=asginl",
        "--no-ws",
        f"--host={host}",
        f"--port={port}",
        f"--workers={workers}",
        "--loop=uvloop",
        "--respawn-failed-workers",
        "--workers-kill-timeout=3",
        "darkportal.asgi:application",
    )
    return Service("web server", command)

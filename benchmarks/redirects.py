"""Measures redirects a second, beside arklet on the same PostgreSQL with as many workers."""

import os
import shutil
import statistics
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import psycopg
from psycopg.conninfo import conninfo_to_dict

from benchmarks import harness
from darkportal.cli_defaults import WEB_WORKERS
from darkportal.embedded import ports

ARKS = 100_000
ROUNDS = 3
SECONDS = 10
CONNECTIONS = 16
TARGET = 4
# As it is shipped, arklet connects to PostgreSQL for each request, and is ten times slower.
ARKLET_SETTINGS = """
from arklet.entrypoints.settings import *
DATABASES["default"]["CONN_MAX_AGE"] = None
"""
Seeded = list[tuple[str, str]]


def main() -> bool:
    if not shutil.which("wrk"):
        sys.exit("This benchmark needs wrk: apt-get install wrk")
    with harness.portal() as portal, harness.scheduler_paused(portal), harness.django_on(portal):
        # Models can be imported only once Django is set up.
        from apps.sections.models import Section
        from benchmarks.seeding import seed

        seeded = seed(Section.objects.get(shoulder=portal.facts["section"]), ARKS)
        paths = portal.folder.path / "paths"
        paths.write_text("".join(f"/ark:/{noid}\n" for noid, _ in seeded))
        with _arklet(portal.folder.path, seeded) as peer:
            servers = {"dARK Portal": portal.facts["url"], "arklet 0.2.3": peer}
            for url in servers.values():
                harness.check_redirects(url, seeded)
                measure(url, paths, seconds=2)  # to warm it
            loads = [partial(measure, url, paths) for url in servers.values()]
            measured = harness.in_turns(loads, ROUNDS)

    print(f"Redirects over {ARKS:,} ARKs, {WEB_WORKERS} workers each, median of {ROUNDS}")
    medians = []
    for name, results in zip(servers, measured, strict=True):
        rates, delays = zip(*results, strict=True)
        medians.append(statistics.median(rates))
        each = ", ".join(f"{rate:,.0f}" for rate in rates)
        print(
            f"  {name:14}{medians[-1]:8,.0f}/s ({each}); 99% in {statistics.median(delays):.1f} ms"
        )
    ratio = medians[0] / medians[1]
    return harness.judge(f"  {ratio:.1f} times arklet's rate; target {TARGET}", ratio >= TARGET)


def measure(url: str, paths: Path, seconds: int = SECONDS) -> tuple[float, float]:
    """Loads a server with wrk. Returns requests a second, and the 99th-percentile delay in ms."""
    script = Path(__file__).with_suffix(".lua")
    options = ["-t1", f"-c{CONNECTIONS}", f"-d{seconds}s", f"--script={script}"]
    output = subprocess.check_output(["wrk", *options, url, "--", str(paths)], text=True)
    rate, delay, errors = output.split("RESULT")[1].split()
    if int(errors):
        sys.exit(f"{url} failed to redirect {errors} times.")
    return float(rate), int(delay) / 1000


@contextmanager
def _arklet(folder: Path, seeded: Seeded) -> Iterator[str]:
    """Runs arklet with the same ARKs in a database of its own, and yields its URL."""
    python = harness.peer("arklet", "arklet==0.2.3", "gunicorn", "psycopg[binary]")
    url = os.environ["DATABASE_URL"]
    with psycopg.connect(url, autocommit=True) as server:
        server.execute("CREATE DATABASE arklet")
    (folder / "peer_settings.py").write_text(ARKLET_SETTINGS)
    database = conninfo_to_dict(url)
    environment = os.environ | {
        **{f"ARKLET_POSTGRES_{name.upper()}": str(value) for name, value in database.items()},
        "DJANGO_SETTINGS_MODULE": "peer_settings",
        "PYTHONPATH": str(folder),
    }
    subprocess.run([python, "-m", "django", "migrate", "-v0"], env=environment, check=True)
    _fill_arklet(url, seeded)
    port = ports.any_free()
    options = [f"--workers={WEB_WORKERS}", f"--bind={ports.LOOPBACK}:{port}"]
    command = [python, "-m", "gunicorn", *options, "arklet.entrypoints.wsgi"]
    with harness.running(command, env=environment, cwd=folder):
        harness.wait_for_port(port)
        yield f"http://{ports.LOOPBACK}:{port}"


def _fill_arklet(url: str, seeded: Seeded) -> None:
    """Copies the seeded noids and their links into arklet's database."""
    columns = "ark, naan_id, shoulder, assigned_name, url, metadata, commitment"
    with psycopg.connect(url, dbname="arklet", autocommit=True) as database:
        database.execute(
            "INSERT INTO ark_naan (naan, name, description, url) VALUES (99999, '', '', '')"
        )
        with database.cursor().copy(f"COPY ark_ark ({columns}) FROM STDIN") as copy:
            for noid, link in seeded:
                copy.write_row([noid, 99999, noid[5:11], noid[11:], link, "", ""])
        database.execute("VACUUM ANALYZE")
        database.execute("CHECKPOINT")


if __name__ == "__main__":
    sys.exit(not main())

"""Measures how many records a second `darkportal import` takes from CSV to redirecting ARKs."""

import csv
import os
import random
import subprocess
import sys
import threading
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from benchmarks import anvil, harness
from benchmarks.records import papers_record

ROWS = 10_000
MANY_ROWS = 100_000
ANVIL_TARGET = 500
EMBEDDED_TARGET = 80
MEMORY_TARGET = 500
# Ten times the rows may take this much more than ten times as long.
LINEAR_WITHIN = 1.25
# The name of each kind of process, by a word of its command line.
PROCESSES = {
    "--pool": "worker",
    "follow": "follower",
    "postgres": "PostgreSQL",
    "granian": "web",
    "--section": "command",
}


def main() -> bool:
    print("Importing the paper's record, from the command's start until every ARK redirects")
    with anvil.node(*anvil.FOR_BULK) as url:
        rate, _peaks = measure(ROWS, CHAIN_RPC_URLS=url)
    verdicts = [_judge_rate("anvil", rate, ANVIL_TARGET)]
    verdicts += [_judge_rate("the embedded chain", measure(ROWS)[0], EMBEDDED_TARGET)]
    with anvil.node(*anvil.FOR_BULK) as url:
        long_rate, peaks = measure(MANY_ROWS, CHAIN_RPC_URLS=url)
    line = (
        f"  {MANY_ROWS:,} on anvil: {long_rate:,.0f}/s, {rate / long_rate:.2f} times as long a row"
    )
    verdicts += [
        harness.judge(f"{line}; target {LINEAR_WITHIN}", rate / long_rate <= LINEAR_WITHIN)
    ]
    listed = ", ".join(f"{name} {size}" for name, size in peaks.most_common())
    line = f"  Peak memory in MB: {listed}; target {MEMORY_TARGET}"
    return all([*verdicts, harness.judge(line, max(peaks.values()) <= MEMORY_TARGET)])


def measure(rows: int, **settings: str) -> tuple[float, Counter[str]]:
    """Imports a sheet into a new portal, and returns the rows a second and the peak memory.

    The memory is in MB, by kind of process. Exits unless a second import finds every row unchanged,
    and the ARKs redirect.
    """
    with harness.portal(**settings) as portal:
        file, results = (portal.folder.path / name for name in ("rows.csv", "results.csv"))
        _write_sheet(file, rows)
        command = [str(harness.COMMAND), "import", str(file), "--section", portal.facts["section"]]
        command += ["--url", portal.facts["url"], "--key", portal.facts["wallets"]["curator"]]
        with _peak_memory() as peaks:
            start = time.monotonic()
            subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
            seconds = time.monotonic() - start
            # A second run must find them all, which also takes memory.
            subprocess.run([*command, "--results", results], check=True, stdout=subprocess.DEVNULL)
        with results.open(encoding="utf-8-sig", newline="") as text:
            found = {
                row["ark"].removeprefix("ark:/"): row["url"]
                for row in csv.DictReader(text)
                if row["result"] == "unchanged"
            }
        if len(found) != rows:
            sys.exit(f"{rows:,} rows got {len(found):,} ARKs.")
        harness.check_redirects(portal.facts["url"], list(found.items()))
    return rows / seconds, peaks


def _judge_rate(chain: str, rate: float, target: int) -> bool:
    return harness.judge(f"  {ROWS:,} on {chain}: {rate:,.0f}/s; target {target}", rate >= target)


def _write_sheet(path: Path, rows: int) -> None:
    """Writes a CSV file of fictional records, which are the same in every run."""
    chance = random.Random(0)
    with path.open("w", newline="") as file:
        sheet = csv.writer(file)
        sheet.writerow(["title", "creators", "type", "doi", "url"])
        for record in (papers_record(number, chance) for number in range(rows)):
            cells = record["title"], record["creators"][0]["name"], record["resource_subtype"]
            sheet.writerow([*cells, record["external_pids"][0]["value"], *record["external_links"]])


@contextmanager
def _peak_memory() -> Iterator[Counter[str]]:
    """Yields a counter of the peak resident size of each kind of child process, in MB.

    A thread updates it twice a second, until the `with` block ends.
    """
    peaks: Counter[str] = Counter()
    done = threading.Event()

    def watch() -> None:
        while not done.wait(0.5):
            for process in psutil.Process(os.getpid()).children(recursive=True):
                with suppress(psutil.Error):
                    line = " ".join(process.cmdline())
                    name = next((PROCESSES[each] for each in PROCESSES if each in line), "other")
                    if "anvil" not in process.name():
                        peaks[name] = max(peaks[name], process.memory_info().rss // 10**6)

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield peaks
    finally:
        done.set()
        watcher.join()


if __name__ == "__main__":
    sys.exit(not main())

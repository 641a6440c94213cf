"""Runs the benchmarks that are named, or all of them, and fails if any misses a target."""

import argparse
import os
import platform
import subprocess
import sys

from benchmarks import machine

NAMES = ["redirects", "imports", "duplicates", "scale", "costs"]

parser = argparse.ArgumentParser(prog="make bench ARGS=")
parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(NAMES)}; default: all")
names = parser.parse_args().names or NAMES
if unknown := set(names) - set(NAMES):
    parser.error(f"there is no benchmark called {unknown.pop()}")

print(
    f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}", flush=True
)
# Each in a process of its own, since each sets Django up on its own portal.
statuses = []
for name in names:
    with machine.kept_awake(), machine.paced():
        statuses.append(subprocess.call([sys.executable, "-m", f"benchmarks.{name}"]))
sys.exit(max(statuses))

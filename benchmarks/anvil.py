"""Runs anvil, Foundry's Ethereum node, with free gas as on a consortium's network."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from benchmarks import harness
from darkportal.embedded import ports

PACKAGES = Path(__file__).parents[1] / "node_modules"
# anvil hashes its whole state for each block. With a block for each transaction, which is its
# default, its own time is quadratic.
FOR_BULK = ["--block-time=1", "--gas-limit=200000000", "--prune-history"]


@contextmanager
def node(*options: str) -> Iterator[str]:
    """Runs an anvil node on a free port for the length of a `with` block, and yields its URL."""
    port = ports.any_free()
    free_gas = ["--gas-price=0", "--base-fee=0", "--disable-min-priority-fee"]
    command = [_binary(), f"--port={port}", "--hardfork=shanghai", "--quiet"]
    with harness.running([*command, *free_gas, *options]):
        harness.wait_for_port(port)
        yield f"http://{ports.LOOPBACK}:{port}"


def _binary() -> Path:
    """Returns the path of the anvil program, which make installs with the other npm packages."""
    for binary in PACKAGES.glob("@foundry-rs/anvil-*/bin/anvil"):
        binary.chmod(0o755)
        return binary
    sys.exit("anvil is not installed. Run: make anvil")

"""The cases and real data that are laid beside the checkout, where there are any."""

import csv
from pathlib import Path

import pytest

SHARED = Path(__file__).parents[3] / "shared"


def path(name):
    if not (SHARED / name).exists():
        pytest.skip(f"../shared/{name} is not here")
    return SHARED / name


def rows(name, delimiter="\t"):
    quoting = csv.QUOTE_NONE if delimiter == "\t" else csv.QUOTE_MINIMAL
    with path(name).open(encoding="utf-8", newline="") as file:
        found = list(csv.DictReader(file, delimiter=delimiter, quoting=quoting))
    assert found
    return found

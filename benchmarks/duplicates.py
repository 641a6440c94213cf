"""Measures the duplicate matcher's precision and recall on labelled sets, beside bib-dedupe's."""

import csv
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

from benchmarks import harness
from darkportal.commands import django_setup, duplicates

LINKAGE = Path(__file__).parents[2] / "shared" / "data" / "linkage"
Pairs = set[frozenset[str]]
PEER = """
import json, sys
import pandas
from bib_dedupe.bib_dedupe import block, cluster, match, prep

def read(path):
    table = pandas.read_csv(path, dtype=str, encoding_errors="replace").fillna("")
    if "authors" in table:
        table = table.rename(columns={"id": "ID", "authors": "author", "venue": "journal"})
        table["author"], table["ENTRYTYPE"] = table["author"].str.replace(", ", " and "), "article"
    return table

if __name__ == "__main__":
    records = prep(pandas.concat(map(read, sys.argv[2:]), ignore_index=True))
    with open(sys.argv[1], "w") as output:
        json.dump(cluster(match(block(records))), output)
"""


class Score(NamedTuple):
    precision: float
    recall: float
    f1: float


@dataclass(frozen=True)
class LabelledSet:
    """A set of records whose true duplicates are known, with the F1 score to reach on it."""

    name: str
    folder: str
    tables: tuple[str, ...]
    labels: str
    target: float

    @property
    def paths(self) -> list[Path]:
        return [LINKAGE / self.folder / each for each in self.tables]

    def score(self, found: Pairs) -> Score:
        """Returns the precision, recall and F1 of the pairs found, against the true pairs.

        Every pair counts, those within one table too.
        """
        with (LINKAGE / self.folder / self.labels).open(newline="") as file:
            true = _pairs([";".join(row).split(";") for row in csv.reader(file)][1:])
        right = len(found & true)
        return Score(right / len(found), right / len(true), 2 * right / (len(found) + len(true)))


SETS = [
    LabelledSet(
        "DBLP-ACM", "dblp-acm", ("DBLP2.csv", "ACM.csv"), "DBLP-ACM_perfectMapping.csv", 0.985
    ),
    LabelledSet(
        "stroke", "bib-dedupe/stroke", ("records_pre_merged.csv",), "merged_record_ids.csv", 0.99
    ),
]


def main() -> bool:
    if not LINKAGE.exists():
        sys.exit("This benchmark needs the labelled sets in ../shared/data/linkage.")
    django_setup.set_up_django()
    python = harness.peer("bib-dedupe", "bib-dedupe==0.11.0")
    verdicts = []
    for labelled in SETS:
        print(f"Duplicates in {labelled.name}")
        score = _measure(labelled, "dARK Portal", ours)
        _measure(labelled, "bib-dedupe 0.11.0", lambda each: _pairs_by_peer(python, each))
        verdicts.append(
            harness.judge(f"  F1 target {labelled.target}", score.f1 >= labelled.target)
        )
    return all(verdicts)


def ours(labelled: LabelledSet) -> Pairs:
    """Returns the pairs of duplicates that the portal's matcher finds in a labelled set."""
    return {frozenset((one, other)) for one, other, _score in duplicates.pairs(labelled.paths)}


def _measure(labelled: LabelledSet, name: str, find: Callable[[LabelledSet], Pairs]) -> Score:
    """Runs one matcher on a labelled set, prints its score and time, and returns the score."""
    start = time.monotonic()
    score = labelled.score(find(labelled))
    figures = ", ".join(f"{word} {value:.4f}" for word, value in score._asdict().items())
    print(f"  {name:18}{figures}, {time.monotonic() - start:.0f} s")
    return score


def _pairs_by_peer(python: Path, labelled: LabelledSet) -> Pairs:
    """Returns the pairs of duplicates that bib-dedupe finds in a labelled set."""
    with tempfile.TemporaryDirectory() as folder:
        script = Path(folder, "peer.py")
        output = Path(folder, "clusters.json")
        script.write_text(PEER)
        subprocess.run(
            [python, script, output, *labelled.paths],
            cwd=folder,
            check=True,
            stdout=subprocess.DEVNULL,
        )
        return _pairs(json.loads(output.read_text()))


def _pairs(clusters: list[list[str]]) -> Pairs:
    """Returns every pair of ids that are in the same cluster."""
    return {frozenset(pair) for cluster in clusters for pair in combinations(cluster, 2)}


if __name__ == "__main__":
    sys.exit(not main())

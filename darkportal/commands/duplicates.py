"""The `duplicates` command: prints a file's likely duplicates. It needs no portal."""

import csv
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

from darkportal.commands import django_setup
from darkportal.failure import Failure


def run(options: Namespace) -> None:
    django_setup.set_up_django()
    from apps.bulk.exporting import shielded
    from apps.formats.readers.encodings import is_known

    if options.encoding and not is_known(options.encoding):
        raise Failure(f"There is no encoding called {options.encoding}.")
    found = list(pairs(options.files, options.encoding or ""))
    output = csv.writer(sys.stdout, lineterminator="\n")
    output.writerow(["id_a", "id_b", "score"])
    output.writerows(
        [shielded(one), shielded(other), f"{score:.3f}"] for one, other, score in found
    )


def pairs(paths: list[Path], encoding: str = "") -> Iterator[tuple[str, str, float]]:
    """Yields the ids and the score of each pair of likely duplicates in the files.

    A record with no id goes by its ARK, or else by its row.
    """
    from apps.duplicates.matcher import matching
    from apps.formats.readers import any_file
    from apps.formats.readers.entries import Choices, Survey, Unreadable
    from apps.records import documents

    ids = []
    subjects = []
    survey = Survey()
    try:
        with ExitStack() as opened:
            files = [opened.enter_context(path.open("rb")) for path in paths]
            for entry in any_file.entries(files, Choices(encoding), survey):
                document = documents.salvage(entry.members) if entry.error else entry.members
                if entry.error and not document:
                    survey.notices.append(f"Row {entry.number} was left out: {entry.error}")
                ids.append(entry.source_id or entry.ark or str(entry.number))
                subjects.append(matching.Subject.of(document))
    except OSError as error:
        raise Failure(f"Cannot read {error.filename}: {error.strerror}.") from error
    except Unreadable as error:
        raise Failure(error) from error
    if subjects and not any(each.keys for each in subjects):
        raise Failure("No column was recognised as a title, an identifier or a URL.")
    for notice in survey.notices:
        print(notice, file=sys.stderr)
    return ((ids[place], ids[match.id], match.score) for place, match in matching.pairs(subjects))

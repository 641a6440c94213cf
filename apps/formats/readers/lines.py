"""Reads a text by lines, or by records of several lines, and never holds one of any length."""

import io
import re
from collections.abc import Iterator
from typing import IO

from apps.formats.readers import limits
from apps.formats.readers.limits import MAX_LINES, MAX_RECORD_CHARACTERS

SKIPPED_AT_A_TIME = 2**20


def of(text: IO[str]) -> Iterator[str]:
    """Each line. One that is too long is cut just past the limit, so its length gives it away."""
    while line := text.readline(MAX_RECORD_CHARACTERS + 1):
        yield line
        if len(line) > MAX_RECORD_CHARACTERS:
            while line and not line.endswith(("\n", "\r")):
                line = text.readline(SKIPPED_AT_A_TIME)


def records(text: IO[str], start: re.Pattern[str]) -> Iterator[str]:
    """The text from each line that matches `start` to the next, cut as a long line is."""
    record = io.StringIO()
    length = 0
    line_count = 0
    for line in of(text):
        if len(line) <= MAX_RECORD_CHARACTERS:
            line = line.lstrip("\ufeff")  # where two files were joined
        if start.match(line):
            if length:
                yield record.getvalue()
            record = io.StringIO()
            length = record.write(line)
            line_count = 0
        elif 0 < length <= MAX_RECORD_CHARACTERS:
            length += record.write(line)
        line_count += 1
        if line_count > MAX_LINES:
            raise limits.too_many_lines()
    if length:
        yield record.getvalue()

"""Reads a text by lines, or by records of several lines, cutting short any that is too long."""

import io
import re
from collections.abc import Iterator
from typing import IO

from apps.formats.readers import limits
from apps.formats.readers.limits import MAX_LINES, MAX_RECORD_CHARACTERS

SKIPPED_AT_A_TIME = 2**20


def of(text: IO[str]) -> Iterator[str]:
    """Yields each line of a text, cutting a line that is too long just past the limit.

    The caller can tell such a line by its length.
    """
    while line := text.readline(MAX_RECORD_CHARACTERS + 1):
        yield line
        if len(line) > MAX_RECORD_CHARACTERS:
            while line and not line.endswith(("\n", "\r")):
                line = text.readline(SKIPPED_AT_A_TIME)


def records(text: IO[str], start: re.Pattern[str]) -> Iterator[str]:
    """Yields a text's records, each from a line that matches `start` up to the next such line.

    A record that is too long is cut after it passes the limit, so the caller can tell it by its
    length.
    """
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

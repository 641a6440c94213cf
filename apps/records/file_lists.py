"""Writes a record's list of files as text, and reads such text back.

The lines are those of sha256sum and BagIt. A size and addresses may follow, each after a bar.
"""

import re
from typing import Any

from django.utils.translation import gettext as _

from apps.identifiers.text_normalising import normalised
from apps.records.validators import Misfit

File = dict[str, Any]

_CHECKSUM_FIRST = re.compile(r"\\?([0-9a-fA-F]{32,128})(?: \*|[ \t]+)(.+)")
_TAGGED = re.compile(r"\\?[A-Z0-9-]+ ?\((.+)\) ?= ([0-9a-fA-F]{32,128})")
# A line of BagIt's fetch.txt
_FETCHED = re.compile(r"((?:https?|ftp)://\S+)[ \t]+([0-9]{1,15}|-)[ \t]+(.+)")
_EXTRA = re.compile(r"[0-9]{1,15}|(?:https?|ftp)://.*", re.I)


def text_of(files: list[File]) -> str:
    """Writes a list of files as text, one file to a line."""
    return "\n".join(map(_line, files))


def read(text: str, known: list[File]) -> list[File]:
    """Parses a typed list of files. An unchanged line keeps its entry from `known`.

    A later line about a path adds to an earlier one, or replaces it if their checksums differ.
    """
    untouched = {_line(each): each for each in known}
    files = dict[str, File]()
    for number, line in enumerate(text.removeprefix("\ufeff").split("\n"), start=1):
        if line in untouched or (line.strip() and not line.startswith("#")):
            file = untouched.get(line) or _file(line.strip(), number)
            earlier = files.get(file["path"], {})
            checksums = {each["sha256"] for each in (earlier, file) if "sha256" in each}
            files[file["path"]] = file if len(checksums) > 1 else earlier | file
    return list(files.values())


def _line(file: File) -> str:
    """Writes a file as "checksum  path | size | address", without the parts that it lacks."""
    start = f"{file.get('sha256', '')}  {' '.join(file['path'].splitlines())}".strip()
    size = [file["size"]] if "size" in file else []
    return " | ".join(map(str, [start, *size, *file.get("urls", [])]))


def _file(line: str, number: int) -> File:
    """Parses one line of a list of files. Raises Misfit, naming the line, for a bad checksum."""
    if fetched := _FETCHED.fullmatch(line):
        size = {} if fetched[2] == "-" else {"size": int(fetched[2])}
        return {"path": _path(fetched[3]), "urls": [fetched[1]], **size}
    cells = line.split(" | ")
    file = File()
    while len(cells) > 1 and _EXTRA.fullmatch(extra := cells[-1].strip()):
        if "size" in file:
            break  # the size is the first cell after the path, so what is left is the path
        cells.pop()
        if extra.isdigit():
            file["size"] = int(extra)
        else:
            file.setdefault("urls", []).append(extra)
    file.get("urls", []).reverse()  # they were taken from the end
    path = " | ".join(cells)
    if tagged := _TAGGED.fullmatch(path):
        path, file["sha256"] = tagged.groups()
    elif listed := _CHECKSUM_FIRST.fullmatch(path):
        file["sha256"], path = listed.groups()
    elif re.search(r"(^|\s)[0-9A-Za-z]{60,68}(\s|$)", path):
        message = _("Line %s must be a SHA-256 checksum and then a file's name.")
        raise Misfit(message % number, "files")
    else:
        return file | {"path": _path(path)}
    if len(file["sha256"]) != 64:
        message = _("The checksum on line %s is not SHA-256. Make the list with sha256sum.")
        raise Misfit(message % number, "files")
    return file | {"path": _path(path), "sha256": file["sha256"].lower()}


def _path(text: str) -> str:
    """Normalises a file's path as it was written in a manifest.

    Windows divides a path with backslashes, and BagIt writes a percent sign as %25.
    """
    path = normalised("NFC", text).strip().replace("\\", "/").removeprefix("./")
    return path.replace("%25", "%") if path.startswith("data/") else path

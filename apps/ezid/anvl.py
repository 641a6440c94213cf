"""Parses and writes ANVL, the "name: value" lines of EZID's requests and replies."""

import re

Elements = dict[str, str]


class BadRequest(Exception):
    """Raised for a faulty EZID request. The reply is "error: bad request - " and the message."""


def parse(text: str) -> Elements:
    """Parses ANVL text into values by name, joining continuation lines. Raises BadRequest."""
    pieces: dict[str, list[str]] = {}
    name = None
    for line in re.split("\r\n?|\n", text):
        if not line.strip() or line.startswith("#"):
            name = name if line.startswith("#") else None
        elif line[0].isspace():
            if name is None:
                raise _error("no previous label for continuation line")
            pieces[name].append(_decoded(line))
        else:
            name = _add(pieces, line)
    return {name: " ".join(filter(None, each)) for name, each in pieces.items()}


def write(elements: Elements) -> str:
    """Returns elements as ANVL's "name: value" lines, with special characters percent-encoded."""
    pairs = (
        (_encoded(name, "[%:\r\n]"), _encoded(text, "[%\r\n]")) for name, text in elements.items()
    )
    return "".join(f"{name}: {text}\n" for name, text in pairs)


def _add(pieces: dict[str, list[str]], line: str) -> str:
    """Stores one "name: value" line in `pieces`, and returns the name. Refuses a faulty line."""
    if ":" not in line:
        raise _error("no colon in line")
    name, value = map(_decoded, line.split(":", 1))
    if not name:
        raise _error("empty label")
    if name in pieces:
        raise _error("repeated label")
    pieces[name] = [value]
    return name


def _decoded(text: str) -> str:
    """Decodes percent escapes and trims the text. An escape is a code point, not a UTF-8 byte."""
    if re.search("%(?![0-9A-Fa-f]{2})", text):
        raise _error("percent-decode error")
    return re.sub("%(..)", lambda escape: chr(int(escape[1], 16)), text).strip()


def _encoded(text: str, special: str) -> str:
    """Percent-encodes the characters of a text that match the pattern `special`."""
    return re.sub(special, lambda found: f"%{ord(found[0]):02X}", text)


def _error(cause: str) -> BadRequest:
    return BadRequest(f"ANVL parse error ({cause})")

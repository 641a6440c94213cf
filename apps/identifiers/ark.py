"""Parses ARKs as people paste them, following draft-kunze-ark. It is the only ARK parser here."""

import re
from dataclasses import dataclass
from typing import NamedTuple
from urllib.parse import quote, unquote

from apps.identifiers.noid import ALPHABET

MAX_LENGTH = 2000
MAX_NOID_LENGTH = 255

_ARK = re.compile(
    r"(?:(?<![a-z0-9])|(?<=%[0-9a-f]{2}))ark(?::|%3a)(?:\s|%20|/|%2f)*+"
    r"(?P<naan>(?:(?!%2f)[^/?#])+)(?:(?P<slash>/|%2f)(?P<path>[^?#]*))?",
    re.IGNORECASE,
)
NAAN = re.compile(f"[{ALPHABET}]{{1,16}}")
# Hyphens, and what typesetting and line breaks put into a printed ARK.
_MEANINGLESS = re.compile(r"[-\s\u00ad\u200b\u2010-\u2015\u2212]")
CLOSING_PUNCTUATION = "/.,;:!)]}>\"'\u2019\u201d\u00bb"
_VERSION = re.compile(r"\.[vV]([0-9]{1,18})$")
_BEFORE_AN_ENDING = re.compile(r"[._~=*+@$,;:-]")
_UNRESERVED = "=~*+@_$"


class InvalidArk(ValueError):
    pass


class Reading(NamedTuple):
    """One way to divide a requested ARK into a record's noid, a suffix and a version."""

    noid: str
    suffix: str = ""
    version: str = ""


@dataclass(frozen=True)
class Ark:
    """A parsed ARK: its NAAN, which is the issuer's number, and the path that follows."""

    naan: str
    path: str
    """All of the ARK that follows the slash after the NAAN, as it was written."""

    @property
    def noid(self) -> str:
        """Returns "NAAN/name" in the normal form in which ARKs are stored and compared."""
        return f"{self.naan}/{_normalise(self.path)}"

    def spellings(self) -> list[Reading]:
        """Returns the noids to look up for this ARK: as it was written, and then in lower case.

        Minted names are in lower case, so capitals usually come from retyping. An exact name still
        wins.
        """
        return [Reading(noid) for noid in dict.fromkeys([self.noid, self.noid.lower()])]

    def readings(self) -> list[Reading]:
        """Returns each way to divide the ARK into a noid, a version and a suffix.

        The longest noid comes first, and lower-case spellings come after all the exact ones.
        """
        slashes = [match.start() for match in re.finditer("/", self.path[:MAX_NOID_LENGTH])]
        readings = []
        for at in (len(self.path), *reversed(slashes)):
            noid = Ark(self.naan, self.path[:at]).noid
            suffix = self.path[at:]
            readings.append(Reading(noid, suffix))
            if variant := _VERSION.search(noid):
                readings.append(Reading(noid[: variant.start()], suffix, variant[1]))
        retyped = (each._replace(noid=each.noid.lower()) for each in readings)
        return list(dict.fromkeys([*readings, *retyped]))

    def readings_with_endings(self) -> list[Reading]:
        """Returns each way to divide the ARK at punctuation other than a slash, longest first."""
        path = self.path.rstrip(CLOSING_PUNCTUATION)
        marks = [each.start() for each in _BEFORE_AN_ENDING.finditer(path[: MAX_NOID_LENGTH + 1])]
        return [
            spelling._replace(suffix=path[at:])
            for at in reversed(marks)
            for spelling in Ark(self.naan, path[:at]).spellings()
        ]

    def __str__(self) -> str:
        return label(self.noid)


def label(noid: str) -> str:
    """Returns the full ARK for a noid, by putting "ark:/" before it."""
    return f"ark:/{noid}"


def parse(text: str) -> Ark:
    """Finds and parses the ARK in `text`, which may be a resolver's URL. Raises InvalidArk."""
    match = _ARK.search(text) if len(text) <= MAX_LENGTH else None
    if not match:
        raise InvalidArk(text)
    naan = _MEANINGLESS.sub("", unquote(match["naan"])).lower()
    if not match["slash"]:
        naan = naan.rstrip(CLOSING_PUNCTUATION)
    if not NAAN.fullmatch(naan):
        raise InvalidArk(text)
    path = (match["path"] or "").strip()
    # If the slash after the NAAN was encoded, so were the others.
    return Ark(naan, path if match["slash"] == "/" else re.sub("%2[fF]", "/", path))


def _normalise(path: str) -> str:
    """Returns an ARK's path in its normal form, for comparing.

    Hyphens, spaces, closing punctuation and repeated slashes or dots are dropped, and
    percent-encoding is made uniform.
    """
    # Encoded structural characters are part of the name, so they must stay encoded.
    pieces = re.split(r"(%2[5EFD])", path, flags=re.IGNORECASE)
    pieces[::2] = [_MEANINGLESS.sub("", unquote(piece)) for piece in pieces[::2]]
    pieces[-1] = pieces[-1].rstrip(CLOSING_PUNCTUATION)
    pieces[::2] = [quote(piece, _UNRESERVED + "/", errors="replace") for piece in pieces[::2]]
    pieces[1::2] = [escape.upper() for escape in pieces[1::2]]
    return re.sub(r"([/.])[/.]+", r"\1", "".join(pieces)).strip("/.")

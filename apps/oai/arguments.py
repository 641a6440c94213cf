"""Reads and checks the arguments of an OAI-PMH request, including its resumption token."""

import re
from dataclasses import astuple, dataclass
from datetime import UTC, datetime, timedelta
from typing import Self

from django.http import QueryDict

_LISTS = ("metadataPrefix",), ("from", "until", "set")
# Each verb's required arguments, and then its optional ones.
VERBS = {
    "Identify": ((), ()),
    "ListMetadataFormats": ((), ("identifier",)),
    "ListSets": ((), ()),
    "GetRecord": (("identifier", "metadataPrefix"), ()),
    "ListIdentifiers": _LISTS,
    "ListRecords": _LISTS,
}
_WORD = r"[A-Za-z0-9_.!~*'()-]+"
_DATE = r"[0-9]{4}-[0-9]{2}-[0-9]{2}(?:T[0-9]{2}:[0-9]{2}:[0-9]{2}Z)?"
_SHAPES = {
    "metadataPrefix": _WORD,
    "set": f"{_WORD}(?::{_WORD})*",
    "from": _DATE,
    "until": _DATE,
    "identifier": r"[A-Za-z][A-Za-z0-9+.-]*:(?:[\w/:@!$&'()*+,;=.~-]|%[0-9A-Fa-f]{2})+",
    "resumptionToken": "[ -~]+",
}


class OaiError(Exception):
    """Raised to answer a harvester with an OAI-PMH error code and a message."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code


def read(query: QueryDict) -> dict[str, str]:
    """Returns an OAI-PMH request's verb and arguments. Raises OaiError if they do not fit."""
    if len(query.getlist("verb")) != 1 or (verb := str(query["verb"])) not in VERBS:
        raise OaiError("badVerb", f"Give one verb, of {', '.join(VERBS)}.")
    given = {name: values for name, values in query.lists() if name != "verb"}
    required, optional = VERBS[verb]
    if "resumptionToken" in given and verb.startswith("List") and verb != "ListMetadataFormats":
        required = ("resumptionToken",)
        optional = ()
    if not set(required) <= given.keys() <= {*required, *optional}:
        wanted = ", ".join([*required, *(f"perhaps {each}" for each in optional)]) or "nothing"
        raise OaiError("badArgument", f"Here {verb} takes {wanted}.")
    for name, (value, *others) in given.items():
        if others or len(value) > 1000 or not re.fullmatch(_SHAPES[name], value, re.ASCII):
            raise OaiError("badArgument", f"{name} is repeated or malformed.")
    return {"verb": verb} | {name: values[0] for name, values in given.items()}


@dataclass(frozen=True)
class Selection:
    """Which records an OAI-PMH list asks for, in which format, and how far the list has got.

    A resumption token holds all of this, so a token never expires.
    """

    prefix: str
    set: str
    start: str
    end: str
    place: int = 0
    """The position on the chain of the last version that was listed, or 0 on the first page."""

    @classmethod
    def of(cls, arguments: dict[str, str]) -> Self:
        """Builds a selection from a request's arguments or resumption token. Raises OaiError."""
        if "resumptionToken" in arguments:
            return cls._of_token(arguments["resumptionToken"])
        prefix, spec, start, end = (
            arguments.get(name, "") for name in ("metadataPrefix", "set", "from", "until")
        )
        selection = cls(prefix, spec, start, end)
        selection.period()
        return selection

    @classmethod
    def _of_token(cls, token: str) -> Self:
        try:
            prefix, spec, start, end, place = token.split(",")
            selection = cls(prefix, spec, start, end, int(place))
            selection.period()
            if not 0 < selection.place < 2**63:
                raise ValueError(place)
        except (ValueError, OaiError) as error:
            raise OaiError("badResumptionToken", "This is not one of our tokens.") from error
        return selection

    @property
    def token(self) -> str:
        """Returns the selection written as a resumption token."""
        return ",".join(map(str, astuple(self)))

    def period(self) -> tuple[datetime | None, datetime | None]:
        """Returns the first and last moments selected, both included, or None for an open end.

        Raises OaiError if the dates are invalid, differ in form or are out of order.
        """
        try:
            start, end = (
                datetime.fromisoformat(each).replace(tzinfo=UTC) if each else None
                for each in (self.start, self.end)
            )
        except ValueError as error:
            raise OaiError("badArgument", "There is no such date.") from error
        if start and end and (len(self.start) != len(self.end) or start > end):
            raise OaiError("badArgument", "from and until must be alike in form, and in order.")
        if end and "T" not in self.end:
            end += timedelta(hours=23, minutes=59, seconds=59)
        return start, end

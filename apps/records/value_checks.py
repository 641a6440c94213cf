"""Checks of single values, such as a date or a link. Each returns the value as it is stored."""

import re
from dataclasses import asdict
from datetime import UTC, date, datetime
from typing import Any

from django.utils.translation import gettext as _

from apps.identifiers import links, pids
from apps.records.validators import Misfit

MAX_PATH = 1000


def link(text: str) -> str:
    try:
        links.to_uri(text)
    except links.LinkTooLong as error:
        message = _("This address is too long. Keep it to 2,000 characters, or 8,000 once encoded.")
        raise Misfit(message) from error
    except links.UnsafeLink as error:
        message = _("“%s” is not a web address. Enter one like https://repository.example.org/42.")
        raise Misfit(message % _excerpt(text)) from error
    return text


def partial_date(text: str) -> str:
    match = re.fullmatch(r"-?([0-9]{4})(?:-([0-9]{2})(?:-([0-9]{2}))?)?", text)
    try:
        if not match:
            raise ValueError(text)
        date(*(int(number or 1) for number in match.groups()))
    except ValueError as error:
        raise Misfit(_("Enter a real date, like 2021, 2021-06 or 2021-06-30.")) from error
    return text


def moment(text: str) -> str:
    try:
        read = datetime.fromisoformat(text)
        return f"{read.astimezone(UTC) if read.tzinfo else read:%Y-%m-%dT%H:%M:%S}Z".zfill(20)
    except (ValueError, OverflowError) as error:
        raise Misfit(_("Enter a time in UTC, like 2021-06-30 14:05.")) from error


def path(text: str) -> str:
    """A browser would resolve any other away before it asked for the file."""
    steps = [step for step in text.split("/") if step not in ("", ".")]
    if ".." in steps or "\n" in text or len(text) > MAX_PATH:
        message = _(
            "“%s” must be a path within the dataset, on one line of 1,000 characters or fewer."
        )
        raise Misfit(message % _excerpt(text))
    return "/".join(steps)


def mime_type(text: str) -> str:
    if not re.fullmatch(r"[\w.+-]+/[\w.+-]+(?: ?;[ -~]+)?", text, re.ASCII):
        raise Misfit(_("Enter a MIME type, like application/xml."))
    return text


def sha256(text: str) -> str:
    if not re.fullmatch("[0-9a-fA-F]{64}", text):
        raise Misfit(_("A SHA-256 checksum is 64 hexadecimal digits."))
    return text.lower()


def pid(text: str, schema: str = "") -> pids.Pid:
    details = {"text": _excerpt(text), "schema": schema}
    try:
        return pids.of_schema(schema, text) if schema else pids.recognise(text)
    except pids.WrongCheckDigit as error:
        message = _(
            "“%(text)s” is not a valid %(schema)s: its check digit is wrong. Look for a typo."
        )
        raise Misfit(message % (details | {"schema": error.schema})) from error
    except pids.UnrecognisedPid as error:
        if schema:
            raise Misfit(_("“%(text)s” is not a valid %(schema)s.") % details) from error
        message = _(
            "“%(text)s” is not an identifier that we recognise. Enter a DOI, Handle, ARK, ISBN, "
            "ISSN, ORCID iD, ROR id, URN, or an arXiv or PubMed link."
        )
        raise Misfit(message % details) from error


def pid_fields(members: dict[str, Any]) -> dict[str, Any]:
    return asdict(pid(members["value"], members.get("schema", "")))


def _excerpt(text: str) -> str:
    return text if len(text) <= 80 else f"{text[:79]}…"

"""Reads the filters of a search, as they are typed or linked to."""

import re

from django.utils.translation import gettext as _

from apps.accounts.wallet_addresses import fingerprint
from apps.authorities.models import Authority
from apps.records.models import Status
from apps.search import facet_values, typed_identifiers
from apps.sections.models import Section

PUBLIC_STATUSES = ("public", "withdrawn", "merged")
EARLIEST_YEAR = -9999
LATEST_YEAR = 9999
_YEAR = "-?[0-9]{4}"
_YEARS = re.compile(rf"({_YEAR})?\s*(?:\.\.|(?<=[0-9])\s*[-\u2013](?=\s*[0-9]))\s*({_YEAR})?")


class BadQuery(Exception):
    """Raised for a search that cannot be run. `name` is the parameter at fault."""

    def __init__(self, name: str, message: str) -> None:
        super().__init__(message)
        self.name = name


def value_of(name: str, text: str, with_unlisted: bool) -> object:
    """Turns a filter's typed text into the value that is indexed, such as a section's id."""
    if name == "section":
        return Section.objects.filter(shoulder=text.lower()).values_list("id", flat=True).first()
    if name == "authority":
        return Authority.objects.filter(prefix=text.lower()).values_list("id", flat=True).first()
    if name in ("owner", "signer"):
        wallet = typed_identifiers.wallet_in(text)
        whole = wallet if name == "owner" else wallet and fingerprint(wallet)
        return whole or typed_identifiers.short_key_in(text) or text
    if name == "status":
        statuses = map(str.lower, Status.names) if with_unlisted else PUBLIC_STATUSES
        if text not in statuses:
            raise BadQuery(name, _("The status is public, withdrawn or merged."))
    if name == "missing":
        if text not in facet_values.MAIN_FIELDS:
            raise BadQuery(name, _("Choose one of: %s.") % ", ".join(facet_values.MAIN_FIELDS))
        return facet_values.MAIN_FIELDS[text].letter
    return facet_values.standard(name, text) if name in facet_values.NAMES else text


def written_year(year: int) -> str:
    """Returns a year as the index has it: four digits, after any minus sign."""
    return f"{year:05}" if year < 0 else f"{year:04}"


def years_in(text: str, name: str) -> tuple[int, int]:
    """Returns the first and last year of "2021", "2010..2015", "..1900" or "2010..".

    Any other text is refused, and the parameter called `name` is blamed.
    """
    if re.fullmatch(_YEAR, text):
        return int(text), int(text)
    if not (years := _YEARS.fullmatch(text)) or not any(years.groups()):
        raise BadQuery(name, _("Enter a year, such as 2021, or a range, such as 2010..2015."))
    first, last = sorted([int(years[1] or EARLIEST_YEAR), int(years[2] or LATEST_YEAR)])
    return first, last

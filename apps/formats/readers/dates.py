"""Dates as people and spreadsheets write them."""

import re
from collections.abc import Iterable
from datetime import date, timedelta
from typing import NamedTuple

from django.utils import timezone
from django.utils.translation import gettext as _

from apps.identifiers.text import fold

# A date is looked for in this much of a text.
MAX_LENGTH = 4000
_MONTHS = [
    *("january janeiro enero", "february fevereiro febrero", "march marco marzo", "april abril"),
    *("may maio mayo", "june junho junio", "july julho julio", "august agosto"),
    *("september setembro septiembre setiembre", "october outubro octubre"),
    *("november novembro noviembre", "december dezembro diciembre"),
]
# Each name, and each way to shorten it.
_MONTH_OF = {
    name[:length]: number
    for number, names in enumerate(_MONTHS, start=1)
    for name in names.split()
    for length in range(3, len(name) + 1)
}
_TIME = re.compile(r"(?:[t ]|,?(?<! ) ++)[0-9]{1,2}:[0-9]{2}.*+$")
_YEAR_FIRST = re.compile(
    r"(-?[0-9]{4})(?:[-/. ]+([0-9]{1,2})(?:[-/. ]+([0-9]{1,2}))?)?(?:\.0)?[-/. ]*"
)
_YEAR_LAST = re.compile(r"([0-9]{1,2})([-/.]) ?([0-9]{1,2})[-/.] ?([0-9]{4}|[0-9]{2})")
_SPREADSHEETS_EPOCH = date(1899, 12, 30)


class Reading(NamedTuple):
    text: str
    """As it is stored, or "" if it is no date."""
    doubt: str = ""
    is_ambiguous: bool = False
    is_year_guessed: bool = False


def order_of(values: Iterable[str]) -> str:
    """Either "dmy" or "mdy", if some of a column's dates can only be that and none the other."""
    orders = set()
    for match in filter(None, (_YEAR_LAST.fullmatch(_plain(value)) for value in values)):
        orders |= {order for order, day in (("dmy", match[1]), ("mdy", match[3])) if int(day) > 12}
    return orders.pop() if len(orders) == 1 else ""


def read(written: str, order: str = "") -> Reading:
    text = _plain(written)
    try:
        found = _in_digits(text, order) or _in_words(text)
    except (ValueError, OverflowError):
        found = None
    if not found and (year := re.search(r"(?<![0-9])(1[0-9]{3}|20[0-9]{2})(?![0-9])", text)):
        found = Reading(year[1], _("Only the year of “%s” could be read."))
    found = found or Reading("", _("“%s” is not a date, so it was left out."))
    return found._replace(doubt=found.doubt and found.doubt % written[:80])


def _plain(text: str) -> str:
    folded = fold(text[:MAX_LENGTH])
    return _TIME.sub("", re.sub("[\u2010-\u2015]", "-", folded)).strip("[]()?' ")


def _in_digits(text: str, order: str) -> Reading | None:
    if match := _YEAR_FIRST.fullmatch(text) or re.fullmatch(
        "([12][0-9]{3})([01][0-9])([0-3][0-9])?", text
    ):
        return Reading(_written(*(int(part) for part in match.groups() if part and int(part))))
    if match := re.fullmatch(r"([0-9]{1,2})[-/.]([0-9]{4})", text):
        return Reading(_written(int(match[2]), int(match[1])))
    if re.fullmatch(r"[1-6][0-9]{4}(\.[0-9]+)?", text):
        day = _SPREADSHEETS_EPOCH + timedelta(days=int(text[:5]))
        return Reading(day.isoformat(), _("“%s” was read as a spreadsheet's number for a date."))
    if not (match := _YEAR_LAST.fullmatch(text)):
        return None
    first, second, (year, doubt) = int(match[1]), int(match[3]), _full_year(match[4])
    if first > 12 or second > 12:
        order = "dmy" if first > 12 else "mdy"
    elif not order and (match[2] == "." or first == second):
        order = "dmy"
    elif not order:
        doubt = _("“%s” may have the day or the month first, so only its year was kept.")
        return Reading(_written(year), doubt, is_ambiguous=True)
    return Reading(_written(year, *((second, first) if order == "dmy" else (first, second))), doubt)


def _in_words(text: str) -> Reading | None:
    words = re.findall("[a-z]{3,}", text)
    months = [_MONTH_OF[word] for word in words if word in _MONTH_OF]
    numbers = re.findall("[0-9]+", text)
    if len(months) != 1 or not 0 < len(numbers) < 3:
        return None
    years = [number for number in numbers if len(number) == 4] or numbers[-1:]
    numbers.remove(years[0])
    year, doubt = _full_year(years[0])
    return Reading(
        _written(year, months[0], *map(int, numbers)), doubt, is_year_guessed=bool(doubt)
    )


def _full_year(digits: str) -> tuple[int, str]:
    if len(digits) == 4:
        return int(digits), ""
    if len(digits) != 2:
        raise ValueError(digits)
    latest = timezone.now().year + 1
    doubt = _("“%s” has a year of two digits, which was read as the latest that it can be.")
    return latest - (latest - int(digits)) % 100, doubt


def _written(year: int = 0, *month_and_day: int) -> str:
    """Raises ValueError if there is no such date."""
    date(abs(year), *(*month_and_day, 1, 1)[:2])
    return "-".join([f"{year:0{4 + (year < 0)}}", *(f"{part:02}" for part in month_and_day)])

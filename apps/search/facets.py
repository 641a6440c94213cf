"""Counts a search's results by facet, with each value spelled as its filter takes it."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping
from typing import Any, NamedTuple

from django.db.models import Sum
from django.utils.translation import gettext as _

from apps.identifiers.text_normalising import fold
from apps.search import facet_values
from apps.search.filters import BadQuery
from apps.search.matching import Counts
from apps.search.models import FacetTally
from apps.sections.models import Section

PUBLIC = (
    "resource_type",
    "resource_subtype",
    "year",
    "authority",
    "section",
    "language",
    "license",
    "access",
)
MAX_VALUES = 1000
_TALLIED_FILTERS = {"status", "section", "authority"}


class Value(NamedTuple):
    """One value of a facet, and how many of the results have it."""

    value: str
    count: int  # type: ignore[assignment]


def named_in(text: str) -> list[str]:
    """Returns the facets in a list with commas between, and refuses a name that is not one's."""
    names = list(dict.fromkeys(text.replace(",", " ").split()))
    if not set(names) <= set(PUBLIC):
        raise BadQuery("facets", _("Choose one of: %s.") % ", ".join(PUBLIC))
    return names


def columns_for(names: Iterable[str]) -> list[str]:
    """Returns the columns of an entry from which these facets are counted."""
    return list(dict.fromkeys("section" if name == "authority" else name for name in names))


def can_be_tallied(filters: Collection[str]) -> bool:
    return _TALLIED_FILTERS.issuperset(filters)


def tallied(filters: Mapping[str, Any], with_unlisted: bool, columns: Collection[str]) -> Counts:
    """Returns the stored counts for a search that has only filters of status and place."""
    tallies = (
        FacetTally.objects.all() if with_unlisted else FacetTally.objects.filter(is_listed=True)
    )
    for name, value in filters.items():
        if name == "authority":
            tallies = tallies.filter(
                section__in=Section.objects.filter(authority=value).values("id")
            )
        else:
            tallies = tallies.filter(**{f"{name}__in": [value]})
    counts: Counts = defaultdict(Counter)
    by_value = tallies.filter(facet__in=["status", *columns]).values_list("facet", "value")
    for facet, value, count in by_value.annotate(Sum("records")):
        counts[facet][value] = count
    if "section" in columns:
        by_section = tallies.filter(facet="status").values_list("section")
        counts["section"].update(
            {str(section): count for section, count in by_section.annotate(Sum("records"))}
        )
    return counts


def listed(names: Iterable[str], counts: Counts) -> dict[str, list[Value]]:
    """Returns each named facet's values, the commonest first."""
    found = {}
    for name in names:
        values = sorted(
            _by_filter_value(name, counts).items(), key=lambda each: (-each[1], each[0])
        )
        found[name] = [Value(*each) for each in values[:MAX_VALUES]]
    return found


def _by_filter_value(name: str, counts: Counts) -> Counter[str]:
    """Returns how many results each value of a facet's filter would leave."""
    totals: Counter[str] = Counter()
    if name in ("section", "authority"):
        spelling = "shoulder" if name == "section" else "authority__prefix"
        sections = Section.objects.filter(id__in=counts["section"])
        for number, value in sections.values_list("id", spelling):
            totals[value] += counts["section"][str(number)]
    elif name == "missing":
        for letters, count in counts[name].items():
            lacked = facet_values.MAIN_FIELDS.items()
            totals.update({field: count for field, each in lacked if each.letter in letters})
    else:
        spellings: dict[str, str] = {}
        for value, count in sorted(counts[name].items(), key=lambda each: (-each[1], each[0])):
            totals[spellings.setdefault(fold(value), value)] += count
            if name == "resource_subtype" and value in facet_values.BROADER:
                totals[facet_values.BROADER[value]] += count
    return totals

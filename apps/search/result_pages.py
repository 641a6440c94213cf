"""Gathers what a page of results shows beside them: facets, chosen filters, and a suggestion."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from apps.authorities.models import Authority
from apps.records import languages, licences, term_labels
from apps.records.models import Status
from apps.search import facet_values, query, reindexing, spelling
from apps.search.facets import Value
from apps.sections.models import Section

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

SHOWN_AT_FIRST = 6
MAX_SHOWN = 40
LABELS = {
    "status": _("Status"),
    "resource_type": _("Type"),
    "resource_subtype": _("Subtype"),
    "year": _("Year"),
    "authority": _("Institution"),
    "section": _("Section"),
    "language": _("Language"),
    "license": _("Licence"),
    "access": _("Access"),
    "missing": _("Missing field"),
    "schema": _("Payload schema"),
    "mime_type": _("Payload MIME type"),
    "owner": _("Registered by the key"),
    "signer": _("Changed by the key"),
    "pid": _("External PIDs"),
    "url": _("URL"),
}
TECHNICAL = ("schema", "mime_type", "owner", "signer")
SORTS = {
    "-updated": _("Last changed"),
    "-created": _("Last registered"),
    "created": _("First registered"),
    "-issued": _("Newest work"),
    "issued": _("Oldest work"),
    "title": _("Title, A to Z"),
    "-title": _("Title, Z to A"),
    "updated": _("Longest unchanged"),
}
_PAGING = ("cursor", "page")


@dataclass(frozen=True)
class Option:
    """A link that adds a filter to a search, or takes one off."""

    label: "StrOrPromise"
    address: str
    count: int | None = None
    is_chosen: bool = False


@dataclass(frozen=True)
class Facet:
    """A heading, with the values by which the results can be narrowed."""

    name: str
    label: "StrOrPromise"
    options: list[Option]

    @property
    def first(self) -> list[Option]:
        return self.options[:SHOWN_AT_FIRST]

    @property
    def more(self) -> list[Option]:
        return self.options[SHOWN_AT_FIRST:]


def form_context(asked: QueryDict, own_filters: Sequence[str] = ()) -> dict[str, Any]:
    """Returns the template context for the search box and the filters, even if they are faulty.

    `own_filters` are the names of a page's other parameters, which a new search keeps too.
    """
    chosen = [name for name in LABELS if asked.get(name)]
    without_a_box = [name for name in (*chosen, *own_filters) if name not in (*TECHNICAL, "year")]
    return {
        "asked": asked,
        "kept": [(name, asked[name]) for name in without_a_box if asked.get(name)],
        "chosen": [
            Option(f"{LABELS[name]}: {_labeller(name)(str(asked[name]))}", address(asked, name, ""))
            for name in chosen
        ],
        "filters": [(name, asked.get(name, ""), LABELS[name]) for name in TECHNICAL],
        "is_filtered": any(asked.get(name) for name in TECHNICAL),
        "sorts": SORTS.items(),
    }


def results_context(asked: QueryDict, sought: query.Query, found: query.Results) -> dict[str, Any]:
    """Returns the template context for the number of results, their facets and any suggestion."""
    suggestion = "" if found.count else spelling.suggestion(sought, asked.get("q", ""))
    return {
        "results": found,
        "facets": [_facet(asked, name, values) for name, values in found.facets.items() if values],
        "is_capped": found.is_capped,
        "is_ranked": sought.has_words or bool(sought.claimants),
        "cap": query.MAX_RANKED,
        "is_reindexing": reindexing.is_under_way(),
        "suggestion": suggestion and Option(suggestion, address(asked, "q", suggestion)),
    }


def address(asked: QueryDict, name: str, value: str) -> str:
    """Returns the query string of a search's first page, with one parameter set or taken off."""
    kept = QueryDict(mutable=True)
    for key, text in (asked.dict() | {name: value}).items():
        if text and key not in _PAGING:
            kept[key] = str(text)
    return f"?{kept.urlencode()}"


def _facet(asked: QueryDict, name: str, values: list[Value]) -> Facet:
    shown = sorted(values, key=lambda each: -int(each.value)) if name == "year" else values
    shown = shown[:MAX_SHOWN]
    label = _labeller(name, [each.value for each in shown])
    options = []
    for value, count in shown:
        is_chosen = asked.get(name) == value
        link = address(asked, name, "" if is_chosen else value)
        options.append(Option(label(value), link, count, is_chosen))
    return Facet(name, LABELS[name], options)


def _labeller(name: str, values: Sequence[str] = ()) -> Callable[[str], "StrOrPromise"]:
    """Returns a function that words a filter's value for the reader."""
    if name == "language":
        return languages.name_of
    if name == "license":
        return lambda value: licences.described(value).name.partition(" (Creative Commons")[0]
    known = _known_values(name, values)
    return lambda value: known.get(value) or term_labels.shown(value, name)


def _known_values(name: str, values: Sequence[str]) -> Mapping[str, "StrOrPromise"]:
    if name == "section":
        sections = Section.objects.filter(shoulder__in=values) if values else Section.objects.all()
        return dict(sections.values_list("shoulder", "name"))
    if name == "authority":
        return dict(Authority.objects.values_list("prefix", "name"))
    if name == "status":
        return {each.name.lower(): each.label for each in Status}
    if name == "missing":
        return {field: each.label for field, each in facet_values.MAIN_FIELDS.items()}
    return {}

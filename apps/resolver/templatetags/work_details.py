"""Template filters that pick out and word the details in a work's description.

Any field of a stored document may be missing, so each returns something empty if it has nothing
to show. A row of the description then never has a label without a value.
"""

import re
from datetime import UTC, datetime
from typing import Any

from django import template
from django.utils.translation import gettext as _

from apps.formats.writers.cited_work import Work
from apps.identifiers.pids import Pid
from apps.records import date_words, term_labels

Fields = dict[str, Any]
MAX_ELEMENTS = 50

register = template.Library()


@register.filter
def identifiers(agent: Fields, names: str) -> list[Pid]:
    """Returns a person's or an organisation's identifiers of the named kinds, as in "orcid ror"."""
    return [Pid(name.upper(), agent[name]) for name in names.split() if name in agent]


@register.filter
def supervisors(contributors: list[Fields]) -> list[Fields]:
    """Returns the supervisors among some contributors, without the role that their row names."""
    return [each | {"role": ""} for each in contributors if each.get("role") == "Supervisor"]


@register.filter
def without_supervisors(contributors: list[Fields]) -> list[Fields]:
    return [each for each in contributors if each.get("role") != "Supervisor"]


@register.filter
def in_each_language(work: Work, name: str) -> list[Fields]:
    """Returns the `language` and `value` of a field: the work's own first, then its translations'.

    Each has `is_labelled` if there is any translation, since a reader must then tell them apart.
    """
    translated = [each for each in work.each("translations") if each.get(name)]
    own = [work.document] if work.document.get(name) else []
    return [
        {
            "language": each.get("language", ""),
            "value": each[name],
            "is_labelled": bool(translated and each.get("language")),
        }
        for each in own + translated
    ]


@register.filter
def access(work: Work) -> str:
    """Says who may see the work, and when any embargo ends or ended."""
    kind = work.text("access")
    until = work.text("embargo_until")
    label = "" if until and kind == "embargoed" else term_labels.shown(kind, "access")
    return " · ".join(filter(None, [label, until and date_words.embargo(until)]))


@register.filter
def place_in_container(work: Work) -> str:
    """Says where a work is in its journal or book, as in "vol. 12, no. 3, pp. 45-67".

    Only a bare number gets an abbreviation, since other text may have its own.
    """
    pages = work.text("container.pages")
    parts = [
        (_("vol. %s"), work.text("container.volume")),
        (_("no. %s"), work.text("container.issue")),
        (_("p. %s") if pages.isdigit() else _("pp. %s"), pages),
    ]
    return ", ".join(
        form % text if re.fullmatch(r"[0-9]+( ?[-\u2010-\u2015] ?[0-9]+)?", text) else text
        for form, text in parts
        if text
    )


@register.filter
def grants(work: Work) -> list[Fields]:
    """Returns the entries of a work's funding that name a funder or an award."""
    return [each for each in work.each("funding") if "award" in each or named(each.get("funder"))]


@register.filter
def named(organisation: Fields | None) -> str:
    """Returns an organisation's name, or else an identifier to stand for it, or ""."""
    fields = organisation or {}
    return str(fields.get("name") or fields.get("ror") or fields.get("ark") or "")


@register.filter
def kept_elements(work: Work) -> list[tuple[str, str]]:
    """Returns the names and values of a work's first elements, with the times as dates."""
    labels = {"_created": _("First issued"), "_updated": _("Last changed there")}
    shown = []
    for each in work.each("elements")[:MAX_ELEMENTS]:
        name, value = each.get("name", ""), each.get("value", "")
        if name in labels and re.fullmatch("[0-9]{1,10}", value):
            day = datetime.fromtimestamp(int(value), UTC).date().isoformat()
            shown.append((labels[name], date_words.in_words(day)))
        elif not name.startswith("_"):
            shown.append((name, value))
    return shown

"""Describes one change to one field of many records, and applies it to each one's document."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from django.db import models
from django.utils.translation import gettext_lazy as _

from apps.records import agent_lines, documents, form_conversion, licences, relations, term_labels
from apps.records.deposit_form import cells, edited_fields, typed_dates, work_types
from apps.records.documents import LABELS, Document
from apps.records.validators import Misfit

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

# Within a person, an organisation or a grant, text is replaced in these and in no identifier.
_WORDED = ("name", "affiliation", "funder", "award")


class How(models.TextChoices):
    SET = "set", _("Set it, replacing any value")
    FILL = "fill", _("Set it only where it is empty")
    ADD = "add", _("Add to it")
    REPLACE = "replace", _("Replace some text in it")
    CLEAR = "clear", _("Clear it")


_FOR_A_TERM = (How.SET, How.FILL, How.CLEAR)
_FOR_A_LINE = (How.SET, How.FILL, How.REPLACE, How.CLEAR)
_FOR_A_LIST = (How.ADD, *_FOR_A_LINE)


@dataclass(frozen=True)
class Editable:
    """A field that can be changed in many records at once."""

    label: "StrOrPromise"
    path: tuple[str, ...]
    ways: tuple[How, ...]
    read: Callable[[str], Any] = str
    """Turns typed text into the field's value, or raises Misfit."""
    hint: "StrOrPromise" = ""

    @property
    def takes_lines(self) -> bool:
        return How.ADD in self.ways


def _date(text: str) -> str:
    stored = typed_dates.stored(text)
    if problem := edited_fields.date_problem(stored):
        raise Misfit(problem)
    return stored


def _licence(text: str) -> str:
    if edited_fields.is_unlisted_licence(text):
        raise Misfit(str(_("Choose a licence from the list, or give its web address.")))
    return licences.stored(text)


def _agents(text: str) -> list[Any]:
    return agent_lines.read(form_conversion.lines_of(text), [])


def _grants(text: str) -> list[Any]:
    pairs = (line.partition(";") for line in form_conversion.lines_of(text))
    return [{"funder": {"name": funder}, "award": award} for funder, _mark, award in pairs]


def _relations(text: str) -> list[Any]:
    return relations.read(form_conversion.lines_of(text), [])


def _keywords(text: str) -> list[str]:
    return form_conversion.lines_of(text.replace(";", "\n"))


def _own(name: str, ways: tuple[How, ...], *more: Any) -> tuple[str, Editable]:
    return name, Editable(LABELS[name], (name,), ways, *more)


def _term(name: str) -> tuple[str, Editable]:
    return _own(name, _FOR_A_TERM, lambda text: term_labels.stored(text, name))


_NAMES_HINT = _("One to a line, family name first: Reis, Bo")
_DATE_HINT = _("Such as 15/03/2026, March 2026 or 2026.")
FIELDS = dict(
    [
        _own("license", _FOR_A_TERM, _licence),
        _term("access"),
        _own("embargo_until", _FOR_A_TERM, _date, _DATE_HINT),
        _own("rights", _FOR_A_LIST),
        _term("resource_type"),
        _term("resource_subtype"),
        _own("language", _FOR_A_TERM, cells.LANGUAGE.to_stored),
        _own("issued", _FOR_A_TERM, _date, _DATE_HINT),
        _own("title", (How.REPLACE,)),
        _own("other_titles", _FOR_A_LIST, form_conversion.lines_of, _("One to a line.")),
        _own("creators", _FOR_A_LIST, _agents, _NAMES_HINT),
        _own("contributors", _FOR_A_LIST, _agents, _NAMES_HINT),
        _own("search_terms", _FOR_A_LIST, _keywords, _("One to a line.")),
        _own("description", _FOR_A_LIST),
        _own("publisher", _FOR_A_LINE),
        ("container", Editable(LABELS["container"], ("container", "title"), _FOR_A_LINE)),
        ("degree", Editable(LABELS["degree"], ("degree", "name"), _FOR_A_LINE)),
        ("programme", Editable(_("Programme"), ("degree", "programme"), _FOR_A_LINE)),
        (
            "institution",
            Editable(
                _("Awarding institution"),
                ("degree", "institution"),
                _FOR_A_LINE,
                lambda name: {"name": name},
            ),
        ),
        _own("funding", _FOR_A_LIST, _grants, _("One to a line: the funder; then any award.")),
        _own("extent", _FOR_A_LINE),
        _own("external_links", (How.REPLACE,)),
        _own("external_pids", (How.ADD, How.CLEAR), form_conversion.read_pids, _("One to a line.")),
        _own(
            "relations",
            (How.ADD, How.SET, How.CLEAR),
            _relations,
            _("One to a line: the kind of relation, then an ARK or another identifier."),
        ),
    ]
)


@dataclass(frozen=True)
class FieldChange:
    """What to do to one field of each record. It is kept in a job's options."""

    name: str
    how: str
    value: Any = ""
    """The cleaned value to set or add, or the text that replaces `old`."""
    old: str = ""

    def fields_of(self, document: Document) -> Document:
        """Returns the fields that replace a document's own. It is empty if nothing changes."""
        known = documents.understood(document)
        path = FIELDS[self.name].path
        current = _value_at(known, path)
        if self.how == How.FILL and (current or (self.name == "license" and licences.of(known))):
            return {}
        fields = {path[0]: _with_value(known, path, self._changed(current))}
        fields |= self._consequences(known, fields)
        return {name: each for name, each in fields.items() if (each or None) != known.get(name)}

    def _changed(self, current: Any) -> Any:
        if self.how == How.REPLACE:
            return _replaced(current, self.old, self.value)
        if self.how == How.CLEAR:
            return None
        if self.how != How.ADD or not current:
            return self.value
        if isinstance(current, list):
            held = list(map(_identity, current))
            return [*current, *(each for each in self.value if _identity(each) not in held)]
        joint = "\n\n" if self.name == "description" else "; "
        return current if self.value in current else f"{current}{joint}{self.value}"

    def _consequences(self, known: Document, fields: Document) -> Document:
        """Returns the other fields that must change too, for the document to stay consistent."""
        if self.name == "access" and fields["access"] != "embargoed":
            return {"embargo_until": None}
        if self.name in ("resource_type", "resource_subtype") and fields[self.name]:
            return _agreeing_type(self.name, known | fields)
        if self.name == "embargo_until" and fields["embargo_until"]:
            return {"access": "embargoed"}
        if self.how == How.REPLACE and self.name in ("title", "description", "search_terms"):
            translations = [
                each | {self.name: self._changed(each[self.name])} if self.name in each else each
                for each in known.get("translations", [])
            ]
            return {"translations": translations}
        return {}


def value_from(name: str, text: str) -> Any:
    """Returns typed text as a field's cleaned value. Raises Misfit or InvalidDocument if bad."""
    path = FIELDS[name].path
    cleaned = documents.revise({}, {path[0]: _with_value({}, path, FIELDS[name].read(text))})
    return _value_at(cleaned, path)


def _value_at(document: Document, path: tuple[str, ...]) -> Any:
    holder = document.get(path[0], {}) if len(path) > 1 else document
    return holder.get(path[-1])


def _with_value(document: Document, path: tuple[str, ...], value: Any) -> Any:
    """Returns the top field of a path, with `value` at the path's end."""
    if len(path) == 1:
        return value
    joined = document.get(path[0], {}) | {path[1]: value}
    return {name: each for name, each in joined.items() if each}


def _agreeing_type(changed: str, document: Document) -> Document:
    """Returns the type that a new subtype implies, or clears a subtype of another type."""
    implied = work_types.fields_of(document.get("resource_subtype", ""))
    if not implied["resource_subtype"] or implied["resource_type"] == document.get("resource_type"):
        return {}
    if changed == "resource_type":
        return {"resource_subtype": None}
    return {"resource_type": implied["resource_type"]}


def _identity(item: Any) -> Any:
    """Returns what tells an item of a list from the others: a person's name, or else all of it."""
    named = item.get("name", item) if isinstance(item, dict) else item
    return named.casefold() if isinstance(named, str) else named


def _replaced(value: Any, old: str, new: str) -> Any:
    if isinstance(value, str):
        if len(new) * value.count(old) > documents.MAX_BYTES:
            raise documents.InvalidDocument(Misfit(str(_("The result would be too long."))))
        return value.replace(old, new)
    if isinstance(value, list):
        return [_replaced(each, old, new) for each in value]
    if isinstance(value, dict):
        return value | {name: _replaced(value[name], old, new) for name in _WORDED if name in value}
    return value

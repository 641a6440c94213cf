"""The forms for depositing, editing, withdrawing and restoring a record.

They only lay out fields: `actions` decides what is valid.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.identifiers.ark import MAX_LENGTH
from apps.records import term_labels, vocabularies
from apps.records.documents import LABELS, InvalidDocument
from apps.signing.forms import CodeField, PlainForm

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise


class TermInput(forms.TextInput):
    """A text box that suggests controlled terms, and shows its value in the reader's language."""

    def get_context(self, name: str, value: Any, attrs: dict[str, Any] | None) -> dict[str, Any]:
        listed = (attrs or {}) | {"list": f"{name}-list"}
        return super().get_context(name, term_labels.shown(value, name) if value else "", listed)


def _text(
    label: StrOrPromise, hint: StrOrPromise = "", rows: int = 0, suggest: str = "", **attrs: str
) -> forms.Field:
    """Returns an optional text field: a single line, or a text area if `rows` is given."""
    if suggest:  # the address that gives suggestions for the line being typed
        attrs["data-suggest"] = suggest
    widget = forms.Textarea({"rows": rows, **attrs}) if rows else forms.TextInput(attrs)
    return forms.Field(label=label, help_text=hint, widget=widget, required=False)


class ActionForm(forms.Form):
    """A form that changes a record, with the version that it starts from in a hidden field."""

    version = forms.IntegerField(widget=forms.HiddenInput, min_value=0, max_value=2**62)

    def __init__(self, data: dict[str, Any]) -> None:
        super().__init__(data, label_suffix="")

    def explain(self, invalid: InvalidDocument) -> None:
        """Adds each fault of an invalid document to the form, as an error on its field."""
        for misfit in invalid.misfits:
            self.add_error(self.field_at(misfit.path), str(misfit))

    def field_at(self, path: tuple[str | int, ...]) -> str | None:
        """Returns the name of the form field for a path in the document, or None if it has none."""
        return str(path[0]) if path[0] in self.fields else None


class DepositForm(ActionForm):
    """The form in which a curator describes a new record or edits an existing one."""

    ESSENTIAL = ("title", "external_pids", "url", "search_terms")

    title = _text(LABELS["title"])
    external_pids = _text(
        LABELS["external_pids"],
        _(
            "Identifiers that it already has, such as a DOI, Handle or ISBN. One to a line. "
            "Paste a DOI first, and the rest is filled in."
        ),
        rows=2,
        spellcheck="false",
    )
    url = _text(
        LABELS["external_links"],
        _("Where the ARK leads. Without one, it leads to the record's page here."),
        inputmode="url",
        spellcheck="false",
    )
    search_terms = _text(LABELS["search_terms"], _("Separate them with semicolons."))

    creators = _text(
        LABELS["creators"],
        _(
            "One to a line, as “Family name, Given names”. An ORCID iD may follow, "
            "and then | and an affiliation. Start typing to see those we know."
        ),
        rows=3,
        suggest="/suggestions/agents",
    )
    issued = _text(LABELS["issued"], _("For example 2021, 2021-06 or 2021-06-30."))
    resource_type = forms.Field(label=LABELS["resource_type"], widget=TermInput, required=False)
    resource_subtype = forms.Field(
        label=LABELS["resource_subtype"], widget=TermInput, required=False
    )
    description = _text(LABELS["description"], rows=5)
    container_title = _text(LABELS["container"], _("The journal, book or proceedings."))
    volume = _text(_("Volume"))
    issue = _text(_("Issue"))
    pages = _text(_("Pages"))
    publisher = _text(LABELS["publisher"])
    language = _text(LABELS["language"], _("A code such as pt, es or en."))
    rights = _text(LABELS["rights"], _("A licence or a statement, such as CC BY 4.0."))
    mirrors = _text(
        _("Mirrors"), _("Other addresses of the same thing. One to a line."), 2, spellcheck="false"
    )
    relations = _text(
        LABELS["relations"],
        _(
            "One to a line: a relation, then an ARK, a DOI or a URL. Type “is part of” and a "
            "title to find one. End an ARK with .v2 to mean its version 2."
        ),
        rows=2,
        spellcheck="false",
        suggest="/suggestions/relations",
    )
    files = _text(  # type: ignore[assignment]  # Django moves fields off the class
        LABELS["files"],
        _(
            "One to a line, as in a sha256sum or BagIt manifest. A size and addresses may follow, "
            "each after |. A file with no address is looked for under the URL."
        ),
        rows=4,
        spellcheck="false",
        wrap="off",
    )
    payload = _text(
        LABELS["payload"],
        _("Metadata in any schema. It is kept exactly as you paste it."),
        rows=6,
        spellcheck="false",
    )
    schema = _text(LABELS["schema"], _("For example oai_dc or datacite."))
    mime_type = _text(LABELS["mime_type"], _("For example application/xml."))

    suggestions = {
        "resource_type-list": vocabularies.TYPES.values(),
        "resource_subtype-list": vocabularies.SUBTYPES.values(),
    }

    def field_at(self, path: tuple[str | int, ...]) -> str | None:
        if path[0] == "external_links":
            return "url" if path[1:2] == (0,) else "mirrors"
        return "container_title" if path[0] == "container" else super().field_at(path)

    def has_folded_errors(self) -> bool:
        """Tells whether there is an error in the fields that the page folds away at first."""
        return any(name in self.fields and name not in self.ESSENTIAL for name in self.errors)


class WithdrawalForm(ActionForm):
    reason = _text(_("Reason"), _("Visitors who follow the ARK will read this."), rows=3)
    successor = _text(
        _("Replaced by (optional)"),
        _("The ARK of the record that visitors should use instead."),
        spellcheck="false",
    )
    hide = forms.BooleanField(
        label=_("Also hide its description (for a legal take-down)"),
        help_text=_(
            "Portals then show only the ARK and your reason, for every version. This erases "
            "nothing: the consortium's shared register keeps every version, and anyone with "
            "technical access to it can still read them. Restoring the record shows them again."
        ),
        required=False,
    )


class FromVersionForm(PlainForm):
    """A form that holds only the version of the record that a change starts from."""

    version = forms.IntegerField(widget=forms.HiddenInput)


class ExistingArkForm(PlainForm):
    """Asks for an ARK that was issued elsewhere, in order to register it here."""

    ark = CodeField(
        _("Enter the ARK."),
        MAX_LENGTH,
        label="ARK",
        help_text=_("It keeps its name. You describe it on the next page."),
    )

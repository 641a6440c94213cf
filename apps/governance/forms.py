"""Defines the forms with which a governor makes a proposal."""

import re
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.authorities.forms import InstitutionForm, NaanField, PrefixField
from apps.people.forms import PersonForm
from apps.sections.forms import SectionField
from apps.sections.models import Section
from apps.signing.forms import CodeField, PlainForm

_PREFIX = re.compile("[A-Za-z0-9](?:[./-]?[A-Za-z0-9=~+@_$])*[./-]?")
UNREACHABLE = _("Enter a whole number, from 1 to the number of governors.")


class AdmissionForm(PersonForm, InstitutionForm):
    """Asks for the details, NAAN, prefix and first admin of an institution to be admitted."""

    naan = NaanField()
    prefix = PrefixField()  # type: ignore[assignment]

    field_order = ["name", "ror", "contact_url", "default_schema", "naan", "prefix"]
    person_label = _("First admin")
    address_label = _("Address of its first admin's key")


class ThresholdForm(PlainForm):
    """Asks how many governors' approvals a proposal should need."""

    threshold = forms.IntegerField(
        label=_("Approvals that a proposal needs"),
        help_text=_("With fewer than all the governors, the consortium survives a lost key."),
        min_value=1,
        max_value=64,
        widget=forms.TextInput({"inputmode": "numeric"}),
        error_messages=dict.fromkeys(
            ["required", "invalid", "min_value", "max_value"], UNREACHABLE
        ),
    )
    shown = forms.IntegerField(widget=forms.HiddenInput, required=False)

    def clean(self) -> dict[str, Any]:
        """Sets the threshold to 0, meaning "no change", if it was left as the form showed it.

        Otherwise an untouched number would undo a change that was made meanwhile.
        """
        cleaned = super().clean() or {}
        is_untouched = cleaned.pop("shown", None) == cleaned.get("threshold")
        return cleaned | {"threshold": 0} if is_untouched else cleaned


class NewGovernorForm(ThresholdForm, PersonForm):
    """Asks who the new governor is, and how many approvals a proposal should then need."""


class NamespaceForm(PlainForm):
    """Asks which range of existing ARKs to grant, by NAAN and prefix, and to which section."""

    section = forms.ChoiceField()
    naan = NaanField(
        missing=_("Enter the NAAN of the existing ARKs."),
        label=_("NAAN"),
        help_text=_("The number after “ark:/”, such as 13030."),
    )
    prefix = CodeField(  # type: ignore[assignment]
        label=_("Prefix"),
        help_text=_("What their names start with: c8 for ark:/13030/c8xk42."),
    )
    whole = forms.BooleanField(label=_("Grant the whole NAAN instead"), required=False)

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["section"] = SectionField(Section.objects.open(), label=_("Section"))

    def clean(self) -> dict[str, Any]:
        """Tidies the typed prefix, and requires either a prefix or the tick for the whole NAAN.

        A grant is permanent, so an empty prefix alone is not taken to mean the whole NAAN.
        """
        cleaned = self.cleaned_data
        whole = self.cleaned_data.pop("whole")
        label = f"(?i)^(?:ark:/?)?{cleaned.get('naan')}/"
        typed = re.sub(label, "", cleaned.get("prefix", "")).removesuffix("…")
        if typed and not _PREFIX.fullmatch(typed):
            self.add_error("prefix", _("Enter one prefix, of letters and digits, such as c8."))
        elif whole == bool(typed) and "prefix" not in self.errors:
            self.add_error("prefix", _("Either enter a prefix or tick the box for the whole NAAN."))
        return cleaned | {"prefix": typed.replace("-", "")}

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
    naan = NaanField()
    prefix = PrefixField()  # type: ignore[assignment]

    field_order = ["name", "ror", "contact_url", "default_schema", "naan", "prefix"]
    person_label, address_label = _("First admin"), _("Address of its first admin's key")


class ThresholdForm(PlainForm):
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
        """A number that was left as it was shown must not undo a change made meanwhile."""
        cleaned = super().clean() or {}
        is_untouched = cleaned.pop("shown", None) == cleaned.get("threshold")
        return cleaned | {"threshold": 0} if is_untouched else cleaned


class NewGovernorForm(ThresholdForm, PersonForm):
    pass


class NamespaceForm(PlainForm):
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
        """A grant is for good, so nothing is guessed."""
        cleaned, whole = self.cleaned_data, self.cleaned_data.pop("whole")
        label = f"(?i)^(?:ark:/?)?{cleaned.get('naan')}/"
        typed = re.sub(label, "", cleaned.get("prefix", "")).removesuffix("…")
        if typed and not _PREFIX.fullmatch(typed):
            self.add_error("prefix", _("Enter one prefix, of letters and digits, such as c8."))
        elif whole == bool(typed) and "prefix" not in self.errors:
            self.add_error("prefix", _("Either enter a prefix or tick the box for the whole NAAN."))
        return cleaned | {"prefix": typed.replace("-", "")}

"""Defines the forms that create and rename a section, and the form field that chooses one."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.authorities.forms import PrefixField
from apps.sections.models import Section
from apps.signing.forms import LineField, PlainForm


class RenamingForm(PlainForm):
    name = LineField(
        _("Enter the section's name."),
        label=_("Name"),
        help_text=_("A library, laboratory or collection, such as Central Library."),
    )


class NewSectionForm(RenamingForm):
    prefix = PrefixField()  # type: ignore[assignment]


class SectionField(forms.ChoiceField):
    """A drop-down list of sections, grouped by institution, whose cleaned value is a Section."""

    default_error_messages = {
        "required": _("Choose a section."),
        "invalid_choice": _("That section is not open. Choose another."),
    }

    def __init__(self, sections: Iterable[Section], **options: Any) -> None:
        self.sections = {section.shoulder: section for section in sections}
        groups: dict[str, list[tuple[str, str]]] = {}
        for shoulder, section in self.sections.items():
            choice = shoulder, f"{section.name} ({shoulder})"
            groups.setdefault(section.authority.name, []).append(choice)
        super().__init__(choices=[("", ""), *sorted(groups.items())], **options)

    def clean(self, value: object) -> Section:
        return self.sections[super().clean(value)]

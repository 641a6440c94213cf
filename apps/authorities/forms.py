"""Defines the forms for an institution's details, and the form fields for a NAAN and a prefix."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.authorities.details import LABELS
from apps.identifiers import ark, pids, target_urls
from apps.ledger.refusals import BadNaan
from apps.signing.forms import CodeField, LineField, ParagraphsField, PlainForm


class InstitutionForm(PlainForm):
    """Asks for an institution's name, ROR id, contact page and default payload schema."""

    name = LineField(_("Enter the institution's name."), label=_("Institution's name"))
    ror = CodeField(
        label=_("ROR id (optional)"),
        help_text=_("From ror.org, such as https://ror.org/03yrm5c26."),
    )
    contact_url = CodeField(
        _("Enter the address of a page that says how to reach the institution."),
        target_urls.MAX_LENGTH,
        label=LABELS["contact_url"],
        help_text=_("Where visitors can ask about its ARKs."),
    )
    default_schema = CodeField(
        label=_("Default payload schema (optional)"),
        help_text=_("The metadata format that its records usually carry, such as oai_dc."),
    )

    def clean_ror(self) -> str:
        typed = self.cleaned_data["ror"]
        try:
            return str(typed and pids.of_schema("ROR", typed).value)
        except pids.WrongCheckDigit as error:
            message = _("This ROR id's check digits are wrong. Look for a typo.")
            raise forms.ValidationError(message) from error
        except pids.UnrecognisedPid as error:
            message = _("Enter a ROR id like 03yrm5c26, or leave this empty.")
            raise forms.ValidationError(message) from error

    def clean_contact_url(self) -> str:
        if not target_urls.is_safe(self.cleaned_data["contact_url"]):
            raise forms.ValidationError(_("Enter a web address like https://example.org/contact."))
        return str(self.cleaned_data["contact_url"])


class DetailsForm(InstitutionForm):
    """Lets an admin edit their institution's details, including its persistence statement."""

    persistence_statement = ParagraphsField(
        max_length=4000,
        label=_("Persistence statement (optional)"),
        help_text=_(
            "What you promise about your ARKs: how long the works stay available, and whether they "
            "may change. Every record's page shows it, or else the consortium's own."
        ),
        widget=forms.Textarea({"rows": 6}),
    )
    shown = forms.JSONField(widget=forms.HiddenInput, required=False)

    def clean(self) -> dict[str, Any]:
        """Returns only the fields that differ from what the form first showed.

        An edit that a colleague made to another field meanwhile is therefore kept.
        """
        shown = self.cleaned_data.pop("shown", None)
        earlier = shown if isinstance(shown, dict) else {}
        return {name: text for name, text in self.cleaned_data.items() if text != earlier.get(name)}


class NaanField(CodeField):
    """A form field for a NAAN, the number in an ARK that names the organisation issuing it."""

    def __init__(self, **options: Any) -> None:
        hint = _("Leave this empty to use the consortium's number. It cannot be changed later.")
        options = {"label": _("Its own NAAN (optional)"), "help_text": hint} | options
        super().__init__(**options)

    def tidy(self, text: str) -> str:
        """Returns the typed NAAN in lower case, without "ark:" or slashes. Refuses a bad one."""
        naan = text.strip().lower().removeprefix("ark:").strip("/")
        if naan and not ark.NAAN.fullmatch(naan):
            raise forms.ValidationError(str(BadNaan()))
        return naan


class PrefixField(CodeField):
    """A form field for the letters that a new authority or section will have in its ARKs."""

    def __init__(self) -> None:
        super().__init__(
            _("Enter the letters that its ARKs will have."),
            label=_("Letters in its ARKs"),
            help_text=_("We suggest free ones. They never change, and need not mean anything."),
        )

    def tidy(self, text: str) -> str:
        return text.strip().lower()

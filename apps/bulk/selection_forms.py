"""The forms that say what to do with the records that are selected on the desk."""

from typing import Any

from django import forms
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from apps.bulk import field_changes
from apps.bulk.field_changes import FIELDS, FieldChange, How
from apps.bulk.forms import WithdrawalForm
from apps.identifiers.text_normalising import normalised
from apps.records import languages, licences, term_labels
from apps.records.documents import InvalidDocument
from apps.records.validators import Misfit
from apps.sections.forms import SectionField
from apps.sections.models import Section
from apps.signing.forms import LineField, ParagraphsField, PlainForm

MAX_VALUE = 20_000
MAX_REPLACED = 2000


class _LiteralField(LineField):
    """A form field for one line of text in which spaces count, even at its ends."""

    def __init__(self, **options: Any) -> None:
        super().__init__(max_length=MAX_REPLACED, strip=False, **options)

    def tidy(self, text: str) -> str:
        return normalised("NFC", text)


class FieldChangeForm(PlainForm):
    """Asks which field to change, how, and to what. It gives a FieldChange as `change`."""

    field = forms.ChoiceField(
        label=gettext_lazy("Field"), choices=[(name, each.label) for name, each in FIELDS.items()]
    )
    how = forms.ChoiceField(label=gettext_lazy("What to do"))
    value = ParagraphsField(max_length=MAX_VALUE, label=gettext_lazy("Value"))
    old = _LiteralField(
        label=gettext_lazy("Find this text"), help_text=gettext_lazy("Capitals and accents count.")
    )
    new = _LiteralField(
        label=gettext_lazy("Replace it with"), help_text=gettext_lazy("Leave it empty to delete.")
    )

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        said = self.data if self.is_bound else self.initial
        self.name = said["field"] if said.get("field") in FIELDS else next(iter(FIELDS))
        editable = FIELDS[self.name]
        way = said["how"] if said.get("how") in editable.ways else editable.ways[0]
        self.initial.update(field=self.name, how=way)
        self.fields["how"] = forms.ChoiceField(
            label=_("What to do"), choices=[(each.value, each.label) for each in editable.ways]
        )
        box = self.fields["value"]
        box.label = editable.label
        box.help_text = editable.hint
        if editable.takes_lines:
            box.widget = forms.Textarea({"rows": 4})
        elif self.name == "access":
            box.widget = forms.Select(choices=[("", ""), *term_labels.OF_FIELD["access"].items()])
        else:
            box.widget = forms.TextInput({"list": "suggestions", "autocomplete": "off"})
        needed = {How.REPLACE: ["old", "new"], How.CLEAR: []}.get(How(way), ["value"])
        for name in {"value", "old", "new"}.difference(needed):
            del self.fields[name]

    def suggestions(self) -> list[str]:
        """Returns the usual values of the chosen field, in the reader's words."""
        if self.name == "license":
            return [licences.described(each).name for each in licences.COMMON]
        if self.name == "language":
            return list(languages.choices().values())
        return list(map(str, term_labels.OF_FIELD.get(self.name, {}).values()))

    def clean(self) -> dict[str, Any]:
        said = self.cleaned_data
        if self.errors:
            return said
        value = said.get("new", "")
        if "old" in said and not said["old"]:
            self.add_error("old", _("Enter the text to find."))
        elif "old" in said and said["old"] == value:
            self.add_error("new", _("This is the same as the old one."))
        elif "value" in said:
            value = self._value(said["value"])
        return {"change": FieldChange(self.name, said["how"], value, said.get("old", ""))}

    def _value(self, text: str) -> Any:
        try:
            if value := field_changes.value_from(self.name, text) if text else None:
                return value
            self.add_error("value", _("Enter a value, or choose to clear the field."))
        except Misfit as misfit:
            self.add_error("value", str(misfit))
        except InvalidDocument as invalid:
            self.add_error("value", str(invalid.misfits[0]))
        return None


class ReasonForm(PlainForm):
    reason = WithdrawalForm.base_fields["reason"]


class ReceiverForm(PlainForm):
    def __init__(self, *args: Any, giver: Section, **options: Any) -> None:
        super().__init__(*args, **options)
        others = Section.objects.open().exclude(id=giver.id)
        self.fields["receiver"] = SectionField(others, label=_("Transfer them to"))

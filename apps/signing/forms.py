"""What the forms that end in a signature have in common."""

import unicodedata
from typing import Any

from django import forms
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from apps.accounts import wallets
from apps.identifiers import links
from apps.identifiers.text import normalised

MAX_NAME = 200


class PlainForm(forms.Form):
    use_required_attribute = False

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.label_suffix = ""


class LineField(forms.CharField):
    """One line, without the control characters that copied text may bring."""

    def __init__(self, missing: Any = "", max_length: int = MAX_NAME, **options: Any) -> None:
        """`missing` is the message for an empty field. With none, the field is optional."""
        super().__init__(
            max_length=max_length,
            required=bool(missing),
            error_messages={"required": missing},
            **options,
        )

    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        return {}  # with `maxlength`, a browser would cut pasted text without a word

    def to_python(self, value: Any) -> str:
        text = normalised("NFC", super().to_python(value) or "")
        if len(text) > 10 * (self.max_length or MAX_NAME) + 10_000:
            return text  # to be refused as too long, without the work of tidying it
        return self.tidy("".join(c if c == "\n" or not _is_control(c) else " " for c in text))

    def tidy(self, text: str) -> str:
        return " ".join(text.split())


class ParagraphsField(LineField):
    def tidy(self, text: str) -> str:
        return "\n".join(line.rstrip() for line in text.strip().split("\n"))


class CodeField(LineField):
    """Text that is not words."""

    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        return {"spellcheck": "false", "autocapitalize": "off", "autocomplete": "off"}


class LinkField(CodeField):
    def __init__(self, **options: Any) -> None:
        super().__init__(gettext_lazy("Enter a web address."), links.MAX_LENGTH, **options)

    def validate(self, value: Any) -> None:
        super().validate(value)
        if not links.is_safe(value):
            raise forms.ValidationError(
                _("Enter a web address, starting with https:// or http://.")
            )


class AddressField(CodeField):
    def __init__(self, **options: Any) -> None:
        hint = gettext_lazy("It starts with 0x. They find it on their desk, under Your key.")
        super().__init__(help_text=hint, **options)

    def tidy(self, text: str) -> str:
        try:
            return text.strip() and wallets.read_address(text)
        except wallets.WrongChecksum as error:
            message = _(
                "This address fails its check: a character is wrong, or its capitals were lost. "
                "Copy it again, exactly as it is shown."
            )
            raise forms.ValidationError(message) from error
        except wallets.NotAnAddress as error:
            message = _("An address is 0x and then 40 digits and letters from a to f.")
            raise forms.ValidationError(message) from error


def _is_control(character: str) -> bool:
    return unicodedata.category(character) in ("Cc", "Cs") or character in "\ufffe\uffff"

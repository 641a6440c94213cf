"""Defines the base form and the text fields shared by the forms that end in a signature."""

import unicodedata
from typing import Any

from django import forms
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from apps.accounts import wallet_addresses
from apps.identifiers import target_urls
from apps.identifiers.text_normalising import normalised

MAX_NAME = 200


class PlainForm(forms.Form):
    """A form with no colon after its labels, and no HTML `required` attribute on its inputs."""

    use_required_attribute = False

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.label_suffix = ""


class LineField(forms.CharField):
    """A form field for one line of text, without the control characters that pasting may bring."""

    def __init__(self, missing: Any = "", max_length: int = MAX_NAME, **options: Any) -> None:
        """Sets the field up as required if it has a `missing` message to show when left empty.

        With no such message, the field is optional.
        """
        super().__init__(
            max_length=max_length,
            required=bool(missing),
            error_messages={"required": missing},
            **options,
        )

    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        return {}  # with `maxlength`, a browser would cut pasted text silently

    def to_python(self, value: Any) -> str:
        text = normalised("NFC", super().to_python(value) or "")
        if len(text) > 10 * (self.max_length or MAX_NAME) + 10_000:
            return text  # to be refused as too long, without the work of tidying it
        return self.tidy("".join(c if c == "\n" or not _is_control(c) else " " for c in text))

    def tidy(self, text: str) -> str:
        """Trims text and turns each run of whitespace into one space. Subclasses override it."""
        return " ".join(text.split())


class ParagraphsField(LineField):
    """A form field for several lines of text, which keeps line breaks and drops trailing spaces."""

    def tidy(self, text: str) -> str:
        return "\n".join(line.rstrip() for line in text.strip().split("\n"))


class CodeField(LineField):
    """A form field for text that is not words, such as an identifier.

    It turns off the browser's spell checking, automatic capitals and autocomplete.
    """

    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        return {"spellcheck": "false", "autocapitalize": "off", "autocomplete": "off"}


class LinkField(CodeField):
    """A required form field for a web address, which refuses an unsafe or malformed one."""

    def __init__(self, **options: Any) -> None:
        super().__init__(gettext_lazy("Enter a web address."), target_urls.MAX_LENGTH, **options)

    def validate(self, value: Any) -> None:
        super().validate(value)
        if not target_urls.is_safe(value):
            raise forms.ValidationError(
                _("Enter a web address, starting with https:// or http://.")
            )


class AddressField(CodeField):
    """A form field for a wallet's address, which checks its form and its checksum."""

    def __init__(self, **options: Any) -> None:
        hint = gettext_lazy("It starts with 0x. They find it on their desk, under Your key.")
        super().__init__(help_text=hint, **options)

    def tidy(self, text: str) -> str:
        try:
            return text.strip() and wallet_addresses.read_address(text)
        except wallet_addresses.WrongChecksum as error:
            message = _(
                "This address fails its check: a character is wrong, or its capitals were lost. "
                "Copy it again, exactly as it is shown."
            )
            raise forms.ValidationError(message) from error
        except wallet_addresses.NotAnAddress as error:
            message = _("An address is 0x and then 40 digits and letters from a to f.")
            raise forms.ValidationError(message) from error


def _is_control(character: str) -> bool:
    return unicodedata.category(character) in ("Cc", "Cs") or character in "\ufffe\uffff"

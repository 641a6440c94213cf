"""Defines the forms for choosing a person, asking for a role, giving a name and inviting."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from django import forms
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from apps.authorities.forms import InstitutionForm, NaanField
from apps.authorities.models import Authority
from apps.people import names
from apps.people.models import Application
from apps.sections.models import Section
from apps.signing.forms import AddressField, LineField, PlainForm

Choices = Sequence[tuple[str, str]]
PRIVATE = gettext_lazy("It is never made public. Only signed-in people that it concerns see it.")


def own_name_field() -> LineField:
    """Returns a required form field in which people type their own name."""
    missing = gettext_lazy("Enter your name.")
    return LineField(missing, label=gettext_lazy("Your name"), help_text=PRIVATE)


class ContactField(LineField):
    """A form field for a way to reach an applicant.

    It may not be left empty, but a program written for the first release does not send it at all.
    """

    def __init__(self) -> None:
        super().__init__(
            label=gettext_lazy("Your telephone number or e-mail address"),
            help_text=gettext_lazy(
                "So that whoever answers can check that the request is yours. You can give both."
            ),
        )

    def clean(self, value: Any) -> str:
        text = str(super().clean(value))
        if value is not None and "@" not in text and sum(map(str.isdigit, text)) < 3:
            raise forms.ValidationError(_("Enter a telephone number or an e-mail address."))
        return text


def choices(wallets: Iterable[str], known: names.Names) -> Choices:
    """Returns a drop-down choice for each wallet, labelled with its key and any known name."""
    return [(wallet, names.label(wallet, known)) for wallet in wallets]


def applicants(applications: Iterable[Application]) -> Choices:
    """Returns a drop-down choice for each applicant, with their name, key and desired role."""
    return [
        (each.wallet, f"{names.label(each.wallet, {each.wallet: each.name})}: {each.wish}")
        for each in applications
    ]


class PersonForm(PlainForm):
    """Asks for a person's key, picked from a list or pasted as an address, and for their name.

    The cleaned data holds the key as `wallet` and the name as `person`.
    """

    person_label = gettext_lazy("Person")
    address_label = gettext_lazy("Their key's address")

    wallet = forms.ChoiceField()
    address = AddressField(label=gettext_lazy("Or paste their key's address"))
    person = LineField(label=gettext_lazy("Their name (optional)"), help_text=PRIVATE)

    def __init__(self, *args: Any, asking: Choices, known: Choices, **options: Any) -> None:
        super().__init__(*args, **options)
        groups = [(_("Asking for access"), asking), (_("Known here"), known)]
        offered = [(heading, group) for heading, group in groups if group]
        self.fields["wallet"] = forms.ChoiceField(
            label=self.person_label,
            choices=[("", ""), *offered],
            required=False,
            error_messages={"invalid_choice": _("That person is no longer on the list.")},
        )
        if not offered and not self.data.get("wallet"):
            del self.fields["wallet"]
            self.fields["address"].label = self.address_label

    def clean(self) -> dict[str, Any]:
        """Requires one key, either picked or pasted, and returns it under `wallet`."""
        cleaned = self.cleaned_data
        picked = cleaned.get("wallet", "")
        pasted = cleaned.pop("address", "")
        if picked and pasted and picked != pasted:
            self.add_error("address", _("Choose a person or paste an address, but not both."))
        elif not picked and not pasted and not {"address", "wallet"} & self.errors.keys():
            self.add_error("address", _("Choose a person, or paste their key's address."))
        return cleaned | {"wallet": picked or pasted}


class ReplacementForm(PersonForm):
    """Asks which key was lost, and which new key replaces it."""

    person_label = gettext_lazy("New key")
    address_label = gettext_lazy("The new key's address")

    def __init__(self, *args: Any, holders: Choices, **options: Any) -> None:
        super().__init__(*args, **options)
        message = _("Choose whose key was lost.")
        self.fields["old"] = forms.ChoiceField(
            label=_("Lost key"),
            choices=[("", ""), *holders],
            error_messages={"required": message, "invalid_choice": message},
        )
        self.order_fields(["old"])


class AccessForm(PlainForm):
    """Lets a person ask to be a section's curator, an authority's admin or a governor."""

    name = own_name_field()
    contact = ContactField()
    place = forms.ChoiceField()
    lost_key = forms.BooleanField(
        label=gettext_lazy("I had a key before, and have lost it"),
        help_text=gettext_lazy("If it was an admin's, the consortium's governors see this too."),
        required=False,
    )

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.places: dict[str, Section | Authority | None] = {"governors": None}
        groups: list[tuple[str, Any]] = [("", "")]
        for authority in Authority.objects.prefetch_related("sections"):
            sections = {each.shoulder: each for each in authority.sections.all() if not each.closed}
            self.places |= sections | {authority.prefix: authority}
            uses = Counter(section.name for section in sections.values())
            roles = [
                (shoulder, each.name if uses[each.name] == 1 else f"{each.name} ({shoulder})")
                for shoulder, each in sections.items()
            ]
            admin = authority.prefix, _("Admin of %s") % authority.name
            groups.append((authority.name, [*roles, admin]))
        groups.append((_("The consortium"), [("governors", _("Governor of the consortium"))]))
        message = _("Choose your section.")
        self.fields["place"] = forms.ChoiceField(
            label=_("Section"),
            help_text=_("The library, laboratory or collection whose records you will keep."),
            choices=groups,
            error_messages={"required": message, "invalid_choice": message},
        )

    def clean_place(self) -> Section | Authority | None:
        """Returns the chosen section or authority, or None for a seat among the governors."""
        return self.places[self.cleaned_data["place"]]


class MembershipForm(InstitutionForm):
    """Lets a person apply for their institution to become a member of the consortium."""

    naan = NaanField()
    person = own_name_field()
    contact = ContactField()


class OwnNameForm(PlainForm):
    """Lets a person change or erase the name by which their colleagues know them."""

    name = LineField(
        label=gettext_lazy("Your name"),
        help_text=gettext_lazy("Colleagues who are signed in see it. Leave it empty to erase it."),
    )


class InvitingForm(PlainForm):
    """Posts a new invitation's ticket, which is the address of the key that its link holds.

    static/js/invitation.js fills the form in, and never sends the key itself to the portal.
    """

    ticket = AddressField(
        missing=gettext_lazy("Inviting needs JavaScript."), widget=forms.HiddenInput
    )


class AcceptingForm(PlainForm):
    """Takes an invited person's name, and the signature that proves they have the link."""

    name = own_name_field()
    proof = forms.CharField(widget=forms.HiddenInput, required=False)

    def clean_proof(self) -> bytes:
        """Returns the proof's bytes, or empty bytes if the proof is not hexadecimal."""
        try:
            return bytes.fromhex(self.cleaned_data["proof"].removeprefix("0x"))
        except ValueError:
            return b""

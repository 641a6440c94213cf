"""The forms that pick records, as for a transfer. Each gives them as `cleaned_data["records"]`."""

import json
from collections.abc import Sequence
from hashlib import sha256
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils.formats import number_format
from django.utils.text import Truncator
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from apps.identifiers import ark
from apps.records.models import Record
from apps.records.transfers import MAX_RECORDS
from apps.sections.forms import SectionField
from apps.sections.models import Section
from apps.signing.forms import PlainForm

MAX_LISTED = 200
MAX_FAULTS_SHOWN = 5
UNLISTED = ""  # the key in `shown` for the records that are not listed; no noid is empty


class SelectionForm(PlainForm):
    """Picks some of a section's records by their ARKs, or all of them."""

    arks = forms.CharField(
        label=gettext_lazy("ARKs"),
        help_text=gettext_lazy("One to a line. You can also tick records on your desk."),
        widget=forms.Textarea({"rows": 5, "spellcheck": "false"}),
        required=False,
    )
    everything = forms.BooleanField(
        label=gettext_lazy("All of this section's records instead"), required=False
    )

    def __init__(self, *args: Any, section: Section, **options: Any) -> None:
        super().__init__(*args, **options)
        self.kept = Record.objects.filter(section=section)

    def clean_arks(self) -> list[str]:
        lines = [line.strip() for line in self.cleaned_data["arks"].splitlines() if line.strip()]
        if len(lines) > MAX_RECORDS:
            raise forms.ValidationError(
                _("Give at most %s ARKs at a time.")
                % number_format(MAX_RECORDS, force_grouping=True)
            )
        spellings = {line: _spellings(line) for line in lines}
        wanted = [noid for noids in spellings.values() for noid in noids]
        kept = set(self.kept.filter(noid__in=wanted).values_list("noid", flat=True))
        found = {line: next(filter(kept.__contains__, spellings[line]), "") for line in lines}
        if faults := [line for line, noid in found.items() if not noid]:
            message = _("“%s” is not the ARK of a record in this section.")
            excerpts = (Truncator(line[:400]).chars(80) for line in faults[:MAX_FAULTS_SHOWN])
            raise forms.ValidationError([message % excerpt for excerpt in excerpts])
        return list(found.values())

    def clean(self) -> dict[str, Any]:
        cleaned = self.cleaned_data
        noids = cleaned.pop("arks", [])
        everything = cleaned.pop("everything")
        if noids and everything:
            self.add_error("arks", _("List some ARKs or tick the box for all, but not both."))
        elif not noids and not everything and "arks" not in self.errors:
            self.add_error("arks", _("Enter the ARKs of the records, or tick the box for all."))
        return cleaned | {"records": self.kept if everything else self.kept.filter(noid__in=noids)}


class TransferForm(SelectionForm):
    """Picks some of a section's records, and the section to transfer them to."""

    def __init__(self, *args: Any, giver: Section, **options: Any) -> None:
        super().__init__(*args, section=giver, **options)
        self.fields["everything"].help_text = _("Up to %s at a time.") % number_format(
            MAX_RECORDS, force_grouping=True
        )
        others = Section.objects.open().exclude(id=giver.id)
        self.fields["receiver"] = SectionField(others, label=_("Transfer them to"))


class OfferForm(PlainForm):
    """Picks some of the records on offer between two sections, to accept, decline or take back."""

    answer = forms.ChoiceField(choices=[(each, each) for each in ("accept", "decline", "end")])
    noids = forms.Field(widget=forms.CheckboxSelectMultiple, required=False)
    everything = forms.BooleanField(required=False)
    # What the page showed: each listed record's version, and a hash of the unlisted ones'.
    shown = forms.JSONField(widget=forms.HiddenInput, required=False)

    def __init__(
        self, *args: Any, offered: QuerySet[Record], listed: Sequence[Record], **options: Any
    ) -> None:
        super().__init__(*args, **options)
        self.offered = offered
        self.listed = {record.noid for record in listed}
        unlisted = offered.exclude(noid__in=self.listed).order_by("noid")
        others = dict(unlisted.values_list("noid", "version")[:MAX_RECORDS])
        if others:
            self.fields["everything"].label = (
                _("Also the %s that are not listed") % unlisted.count()
            )
        else:
            del self.fields["everything"]
        self._versions = {record.noid: record.version for record in listed} | others
        self._showing: dict[str, object] = {record.noid: record.version for record in listed}
        self._showing[UNLISTED] = sha256(json.dumps(others).encode()).hexdigest()

    @property
    def showing(self) -> str:
        """Returns the versions that the page shows now, as JSON for the hidden field `shown`."""
        return json.dumps(self._showing)

    def clean(self) -> dict[str, Any]:
        cleaned = self.cleaned_data
        ticked = self.listed & set(cleaned.pop("noids"))
        everything = cleaned.pop("everything", False)
        shown = cleaned.pop("shown", None)
        if cleaned.get("answer") == "accept" and isinstance(shown, dict):
            self._check_unchanged(shown, ticked, everything)
        if not ticked and not everything:
            self.add_error(None, _("Tick at least one record."))
        chosen = self._versions.keys() - (self.listed - ticked) if everything else ticked
        return cleaned | {
            "records": self.offered.filter(noid__in=chosen),
            "versions": self._versions,
        }

    def _check_unchanged(self, shown: dict[str, Any], ticked: set[str], everything: bool) -> None:
        """Adds errors to the form if the chosen records have changed since the page was opened."""
        changed = [noid for noid in sorted(ticked) if shown.get(noid) != self._showing[noid]]
        for noid in changed[:MAX_FAULTS_SHOWN]:
            message = _("%s has changed since you opened this page. Look at it again, then accept.")
            self.add_error(None, message % ark.label(noid))
        if everything and shown.get(UNLISTED) != self._showing[UNLISTED]:
            message = _("The records that are not listed have changed since you opened this page.")
            self.add_error(None, message)


def _spellings(text: str) -> list[str]:
    """Returns the noids that a typed ARK may stand for, or none if the text is not an ARK."""
    try:
        return [each.noid for each in ark.parse(text).spellings()]
    except ark.InvalidArk:
        return []

"""The page on which an admin gives a granted range its old resolver and its shoulders."""

import re

from django import forms
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from apps.accounts.access import SignedInRequest, signed_in
from apps.identifiers import ark, target_urls
from apps.ledger.refusals import Refusal
from apps.records import self_links
from apps.resolver.models import Move
from apps.sections.models import Namespace
from apps.sections.views import managed_section
from apps.signing.form_pages import FormPage
from apps.signing.forms import CodeField, ParagraphsField, PlainForm

# EZID answers 404 for a name that it lacks, where the other known resolvers would send it back.
_EZID = re.compile(r"https?://ezid\.cdlib\.org/?")


class MoveForm(PlainForm):
    old_resolver = CodeField(
        max_length=500,
        label=gettext_lazy("Old resolver (optional)"),
        help_text=gettext_lazy(
            "Such as https://ezid.cdlib.org. Names that are not registered here are sent there. "
            "Empty this when the move is done."
        ),
    )
    shoulders = ParagraphsField(
        max_length=5000,
        label=gettext_lazy("More shoulders for EZID's clients (optional)"),
        help_text=gettext_lazy(
            "One to a line, such as ark:/12345/x5. Those of the ARKs that are here already work "
            "without being listed."
        ),
        widget=forms.Textarea({"rows": 3, "spellcheck": "false"}),
    )


@signed_in
def move(request: SignedInRequest, shoulder: str) -> HttpResponse:
    """Shows and saves the settings of the section's range that `?range=` names."""
    section = managed_section(request, shoulder)
    start = request.GET.get("range", "").replace("\0", "")
    stored = Move.of(get_object_or_404(Namespace, section=section, start=start))
    page = FormPage(
        section.name,
        _("Moving %s here") % f"{ark.label(start)}…",
        _("These settings take effect at once, and at this portal only."),
        _("Save"),
        section.manage_url,
        MoveForm,
        {
            "old_resolver": stored.old_resolver,
            "shoulders": "\n".join(map(ark.label, stored.shoulders)),
        },
        "forms/unsigned.html",
    )

    def save(wallet: str, old_resolver: str, shoulders: str) -> None:
        stored.old_resolver = old_resolver and _checked_resolver(old_resolver)
        stored.shoulders = [_checked_shoulder(each, start) for each in shoulders.split()]
        stored.save()

    return page.respond(request, save)


def _checked_resolver(typed: str) -> str:
    """Returns a resolver's address without its last slash. Refuses one that would lead back."""
    address = re.sub("(?i)/(?:ark:.*)?$", "", typed)
    if not target_urls.is_safe(address) or re.search("[?#]", address):
        raise Refusal(_("Enter a web address, starting with https:// or http://."), "old_resolver")
    if self_links.is_at_a_resolver(address) and not _EZID.fullmatch(address):
        message = _("That would send visitors back here. Give the old service's own address.")
        raise Refusal(message, "old_resolver")
    return target_urls.to_uri(address)


def _checked_shoulder(typed: str, start: str) -> str:
    try:
        noid = ark.parse(typed if "ark:" in typed.lower() else ark.label(typed)).noid
    except ark.InvalidArk:
        noid = ""
    if not noid.startswith(start):
        words = {"typed": typed[:80], "range": ark.label(start)}
        raise Refusal(_("“%(typed)s” does not start with %(range)s.") % words, "shoulders")
    return noid

"""Serves the pages on which an admin creates, renames, closes and reopens sections."""

from functools import partial

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from apps.accounts.access import SignedInRequest, signed_in
from apps.authorities.models import Authority
from apps.authorities.views import own_authority, require_admin
from apps.identifiers import ark, noid
from apps.ledger.refusals import Refusal
from apps.sections import actions
from apps.sections.forms import NewSectionForm, RenamingForm
from apps.sections.models import Section
from apps.signing.form_pages import FormPage


def managed_section(request: SignedInRequest, shoulder: str) -> Section:
    """Returns the section with a shoulder. Answers 403 unless the user is its authority's admin."""
    section = get_object_or_404(Section.objects.select_related("authority"), shoulder=shoulder)
    require_admin(request, section.authority)
    return section


@signed_in
def create(request: SignedInRequest, prefix: str) -> HttpResponse:
    """Shows and handles the form with which an admin creates a section."""
    authority = own_authority(request, prefix)
    letters = request.POST.get("prefix", actions.suggest_prefix(authority))
    page = FormPage(
        authority.name,
        _("New section"),
        _("A section has its own curators and its own records. You add curators next."),
        _("Create the section"),
        authority.manage_url,
        NewSectionForm,
        {"prefix": letters},
        "sections/new.html",
        {"authority": authority}
        | (_preview_context(authority, letters) if not request.POST else {}),
    )
    return page.respond(request, partial(actions.create, authority=authority))


@require_safe
@signed_in
def preview(request: SignedInRequest, prefix: str) -> HttpResponse:
    """Renders the first ARK that a new section would mint with the prefix typed so far.

    If the prefix cannot be used, the fragment gives the reason instead.
    """
    context = _preview_context(own_authority(request, prefix), request.GET.get("prefix", ""))
    return render(request, "sections/_preview.html", context)


@signed_in
def rename(request: SignedInRequest, shoulder: str) -> HttpResponse:
    """Shows and handles the form with which an admin renames a section."""
    section = managed_section(request, shoulder)
    page = FormPage(
        section.name,
        _("Rename the section"),
        _("Its ARKs stay as they are."),
        _("Rename"),
        section.manage_url,
        RenamingForm,
        {"name": section.name},
    )
    return page.respond(request, partial(actions.rename, section=section))


@signed_in
def close(request: SignedInRequest, shoulder: str) -> HttpResponse:
    """Asks an admin to confirm closing a section, and then to sign the change."""
    section = managed_section(request, shoulder)
    effect = _(
        "It will take no new records, and its curators can change none. Its ARKs keep working, "
        "admins can still edit or transfer its records, and you can reopen it."
    )
    page = FormPage(section.name, _("Close the section"), effect, _("Close"), section.manage_url)
    return page.respond(request, partial(actions.set_closed, section=section, closed=True))


@signed_in
def reopen(request: SignedInRequest, shoulder: str) -> HttpResponse:
    """Asks an admin to confirm reopening a closed section, and then to sign the change."""
    section = managed_section(request, shoulder)
    effect = _("Its curators will be able to register and edit records again.")
    page = FormPage(section.name, _("Reopen the section"), effect, _("Reopen"), section.manage_url)
    return page.respond(request, partial(actions.set_closed, section=section, closed=False))


def _preview_context(authority: Authority, typed: str) -> dict[str, str]:
    """Returns the first ARK that a section with the typed prefix would mint, or why it cannot."""
    prefix = typed.strip().lower()
    try:
        actions.check_prefix(authority, prefix)
    except Refusal as refusal:
        return {"problem": str(refusal)}
    first = noid.nth(authority.naan, noid.shoulder(authority.prefix, prefix), 0)
    return {"first_ark": ark.label(first)}

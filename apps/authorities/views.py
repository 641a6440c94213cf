"""Serves the page that edits an authority's details, and keeps admins' pages to the admins."""

from functools import partial

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from apps.accounts.access import SignedInRequest, signed_in
from apps.authorities import actions
from apps.authorities.forms import DetailsForm
from apps.authorities.models import Authority
from apps.signing.form_pages import FormPage, require


def own_authority(request: SignedInRequest, prefix: str) -> Authority:
    """Returns the authority with the given prefix. Answers 403 unless the user is its admin."""
    authority = get_object_or_404(Authority, prefix=prefix)
    require_admin(request, authority)
    return authority


def require_admin(request: SignedInRequest, authority: Authority) -> None:
    """Answers 403 unless the signed-in user is an admin of the authority."""
    message = _("Only an admin of %s can do this.") % authority.name
    require(authority.has_admin(request.user.address), message)


@signed_in
def describe(request: SignedInRequest, prefix: str) -> HttpResponse:
    """Shows and handles the form with which an admin edits their institution's details."""
    authority = own_authority(request, prefix)
    page = FormPage(
        authority.name,
        _("Edit the institution's details"),
        _("They are public, and earlier versions stay in its change log."),
        _("Save"),
        authority.manage_url,
        DetailsForm,
        authority.details | {"shown": authority.details},
    )
    return page.respond(request, partial(actions.describe, authority=authority))

"""Serves an admin's pages for services and their tokens, scheduled harvests, and listed sites."""

from typing import Any

from django.conf import settings
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from apps.accounts.access import SignedInRequest, signed_in
from apps.authorities.actions import check_admin
from apps.authorities.views import require_admin
from apps.bulk.models import Schedule
from apps.integrations import forms, token_approvals
from apps.integrations.models import Site
from apps.integrations.token_approval_views import TOKEN_COOKIE
from apps.ledger.outbox import Plan
from apps.ledger.refusals import Refusal
from apps.people import names
from apps.sections import actions
from apps.sections.views import managed_section
from apps.service_accounts import signing, sponsorship, tokens
from apps.service_accounts.models import Approval, Service
from apps.signing.form_pages import FormPage, sign_at_once
from apps.signing.replies import ask_to_sign
from apps.web.json_replies import refuse

NEEDING_APPROVAL = {
    "token": Approval.Subject.NEW_TOKEN,
    "confirm-token": Approval.Subject.TOKEN,
    "confirm-schedule": Approval.Subject.SCHEDULE,
}


@require_safe
@signed_in
def overview(request: SignedInRequest, shoulder: str) -> HttpResponse:
    """Shows an admin a section's services, and the sites that may use its "Get dARK" button."""
    context = {"section": managed_section(request, shoulder), "portal_url": settings.PORTAL_URL}
    return render(request, "integrations/overview.html", context)


@signed_in
def new_service(request: SignedInRequest, shoulder: str) -> HttpResponse:
    """Shows and handles the form that creates a service and makes its wallet a curator."""
    section = managed_section(request, shoulder)

    def plan(signer: str, name: str) -> Plan:
        check_admin(signer, section.authority)
        # Reuses the service that was left behind if the admin did not sign the first time.
        unused = section.services.filter(name=name, tokens=None).first()
        service = unused if unused and not unused.is_granted else signing.create(section, name)
        return actions.add_curator(signer, section, service.wallet)

    effect = _(
        "Software with its token can do all that a curator of this section can. "
        "The portal keeps its key, and signs for it."
    )
    back = reverse("integrations", args=[shoulder])
    return FormPage(
        section.name, _("New service"), effect, _("Create"), back, forms.ServiceForm
    ).respond(request, plan)


@require_safe
@signed_in
def service(request: SignedInRequest, number: int) -> HttpResponse:
    """Shows an admin a service's tokens and scheduled harvests. A new token is shown once."""
    managed = _managed_service(request, number)
    token = request.COOKIES.get(TOKEN_COOKIE, "")
    is_new = managed.tokens.filter(digest=tokens.digest_of(token), maker=request.user.address)
    context = {
        "service": managed,
        "token": token if is_new.exists() else "",
        "names": names.known_to(request.user),
        "portal_url": settings.PORTAL_URL,
    }
    response = render(request, "integrations/service.html", context)
    if token:
        response.delete_cookie(TOKEN_COOKIE, managed.get_absolute_url(), samesite="Strict")
    return response


@require_POST
@signed_in
def act(request: SignedInRequest, number: int, step: str, item: int = 0) -> HttpResponse:
    """Handles a button on a service's page, such as making a token or ending the service's access.

    `step` names the button, and `item` is the id of the token or scheduled harvest that it acts on.
    Making or confirming needs a signed approval, and a change of access needs a signed request.
    Revoking a token or stopping a harvest needs no signature.
    """
    managed = _managed_service(request, number)
    signer = request.user.address
    if step in NEEDING_APPROVAL:
        try:
            return ask_to_sign(
                token_approvals.prepare(signer, managed, NEEDING_APPROVAL[step], item)
            )
        except Refusal as refusal:
            return refuse(refusal, 409)
    if step in ("grant", "remove"):
        if step == "remove":  # stops its tokens and harvests now, without waiting for the chain
            managed.tokens.all().delete()
            managed.schedules.all().delete()
        change = actions.add_curator if step == "grant" else actions.remove_curator
        return sign_at_once(
            lambda: change(signer, managed.section, managed.wallet), managed.get_absolute_url()
        )
    items = managed.tokens if step == "revoke" else managed.schedules
    items.filter(id=item).delete()
    return redirect(managed)


@signed_in
def new_schedule(request: SignedInRequest, number: int) -> HttpResponse:
    """Shows and handles the form that schedules a daily or weekly harvest for a service."""
    managed = _managed_service(request, number)

    def keep(signer: str, **fields: Any) -> None:
        Schedule.objects.create(service=managed, **sponsorship.by(signer), **fields)

    effect = _(
        "The first runs now. What it finds is registered with no preview, "
        "so try a harvest by hand first."
    )
    page = FormPage(
        managed.name,
        _("Schedule a harvest"),
        effect,
        _("Schedule"),
        managed.get_absolute_url(),
        forms.ScheduleForm,
    )
    return page.respond(request, keep)


@signed_in
def new_site(request: SignedInRequest, shoulder: str) -> HttpResponse:
    """Shows and handles the form that lets a site use a section's "Get dARK" button."""
    section = managed_section(request, shoulder)

    def keep(signer: str, origin: str) -> None:
        Site.objects.get_or_create(section=section, origin=origin)

    effect = _("Its pages can then ask this section's curators for an ARK. They still sign here.")
    back = reverse("integrations", args=[shoulder])
    return FormPage(
        section.name, _("List a site"), effect, _("List it"), back, forms.SiteForm
    ).respond(request, keep)


@require_POST
@signed_in
def remove_site(request: SignedInRequest, shoulder: str, number: int) -> HttpResponse:
    """Takes a site off the list of those that may use a section's "Get dARK" button."""
    managed_section(request, shoulder).sites.filter(id=number).delete()
    return redirect("integrations", shoulder)


def _managed_service(request: SignedInRequest, number: int) -> Service:
    """Returns the service with an id. Answers 403 unless the user is its authority's admin."""
    found = get_object_or_404(Service, id=number)
    require_admin(request, found.section.authority)
    return found

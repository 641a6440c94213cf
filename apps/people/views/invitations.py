"""Serves the pages that make, cancel and accept the links that invite a curator.

An invitation's secret key is in the link's fragment, which browsers never send.
"""

from functools import partial

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe

from apps.accounts.access import SignedInRequest, signed_in
from apps.ledger.outbox import Plan
from apps.people import names
from apps.people.forms import AcceptingForm, InvitingForm
from apps.sections import actions
from apps.sections.models import Invitation, Section
from apps.sections.views import managed_section
from apps.signing.form_pages import FormPage, sign_at_once


@signed_in
def invite(request: SignedInRequest, shoulder: str) -> HttpResponse:
    """Shows and handles the page on which an admin makes a link that invites a curator."""
    section = managed_section(request, shoulder)
    page = FormPage(
        section.name,
        _("Invite a curator"),
        _(
            "You get a link to send. It works once, for 14 days, and whoever opens it first "
            "becomes a curator of this section, so send it to that person alone."
        ),
        _("Make the link"),
        section.manage_url,
        InvitingForm,
        template="people/invite.html",
        context={"section": section},
    )
    return page.respond(request, partial(actions.invite, section=section))


@require_POST
@signed_in
def cancel(request: SignedInRequest, shoulder: str, ticket: str) -> HttpResponse:
    """Asks an admin to sign the cancellation of an invitation."""
    section = managed_section(request, shoulder)
    plan = partial(actions.cancel_invitation, request.user.address, section, ticket)
    return sign_at_once(plan, section.manage_url)


@never_cache
def invitation(request: HttpRequest, shoulder: str, ticket: str) -> HttpResponse:
    """Shows the page that an invitation's link leads to, where a signed-in person can accept.

    Anyone may see the page, so that nobody creates a key only to find the invitation gone.
    """
    section = get_object_or_404(Section, shoulder=shoulder)
    usable = Invitation.objects.filter(
        section__in=Section.objects.open(), deadline__gte=timezone.now()
    )
    is_open = usable.filter(section=section, ticket=ticket).exists()
    if request.method == "POST" or (is_open and request.user.is_authenticated):
        return _accept(request, section)
    context = {"section": section, "is_open": is_open}
    return render(request, "people/invitation.html", context, status=200 if is_open else 410)


@signed_in
def _accept(request: SignedInRequest, section: Section) -> HttpResponse:
    """Shows and handles the form with which a signed-in person accepts an invitation."""

    def plan(signer: str, name: str, proof: bytes) -> Plan:
        planned = actions.accept_invitation(signer, section, proof)
        return names.given_by(planned, section.authority.prefix, signer, name)

    page = FormPage(
        section.authority.name,
        _("You are invited to %s") % section.name,
        _("As a curator you can give ARKs to its works, and keep their records up to date."),
        _("Accept the invitation"),
        reverse("desk", args=[section.shoulder]),
        AcceptingForm,
        {"name": names.known_to(request.user).get(request.user.address)},
        "people/accept.html",
        {"cancel": reverse("desk")},
    )
    return page.respond(request, plan)


@require_safe
@signed_in
def message(request: SignedInRequest) -> HttpResponse:
    """Answers with the message that an invitation link's key must sign to let the user in."""
    return JsonResponse(actions.invitation_message(request.user.address))

"""Serves the pages for applying for a role, answering an application and accepting a role.

The page on which people change their own name is here too.
"""

from functools import partial
from typing import Any
from uuid import UUID

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe
from django_htmx.http import HttpResponseClientRefresh

from apps.accounts.access import SignedInRequest, signed_in
from apps.people import actions, names, role_applications
from apps.people.forms import AccessForm, MembershipForm, OwnNameForm
from apps.people.models import Application, Appointment
from apps.signing.form_pages import FormPage, sign_at_once
from apps.web.json_replies import refuse


@signed_in
def ask_for_access(request: SignedInRequest) -> HttpResponse:
    """Shows and handles the form that asks to be a curator, an admin or a governor."""
    earlier = _own_application(request)
    page = FormPage(
        _("Joining"),
        _("Ask for access"),
        _("Your institution's admin sees your request, and may contact you to confirm your key."),
        _("Send the request"),
        reverse("desk"),
        AccessForm,
        {
            "name": names.own(request.user),
            "place": request.GET.get("to"),
            "contact": earlier and earlier.contact,
        },
        "people/access.html",
        {"earlier": earlier},
    )
    return page.respond(request, role_applications.ask_for_access)


@signed_in
def apply_for_membership(request: SignedInRequest) -> HttpResponse:
    """Shows and handles the form with which an institution applies to join the consortium."""

    def apply(wallet: str, person: str, contact: str, **institution: Any) -> None:
        role_applications.make(
            wallet, person, Application.Role.INSTITUTION, institution=institution, contact=contact
        )

    earlier = _own_application(request)
    page = FormPage(
        _("Joining"),
        _("Apply for membership"),
        _("The consortium's governors decide. If they agree, you are its first admin."),
        _("Send the application"),
        reverse("desk"),
        MembershipForm,
        {"person": names.own(request.user), **(earlier.institution if earlier else {})},
        "people/applying.html",
        {"earlier": earlier},
    )
    return page.respond(request, apply)


@signed_in
def change_name(request: SignedInRequest) -> HttpResponse:
    """Shows and handles the form with which the user changes or erases their own name."""
    page = FormPage(
        _("Your key"),
        _("Your name"),
        _("It is kept by this portal alone. The public sees only your key."),
        _("Save"),
        reverse("desk"),
        OwnNameForm,
        {"name": names.own(request.user)},
    )
    return page.respond(request, lambda wallet, name: names.change_own(wallet, name))


@require_safe
@signed_in
def watch(request: SignedInRequest, application_id: UUID) -> HttpResponse:
    """Tells an applicant's polling desk to reload once their application has been answered."""
    own = Application.objects.filter(id=application_id, wallet=request.user.address)
    is_waiting = own.filter(declined=False).exists()
    return HttpResponse(status=204) if is_waiting else HttpResponseClientRefresh()


@require_POST
@signed_in
def cancel(request: SignedInRequest) -> HttpResponse:
    """Deletes the user's own application for a role, and returns to the desk."""
    Application.objects.filter(wallet=request.user.address).delete()
    return redirect("desk")


@require_POST
@signed_in
def approve(request: SignedInRequest, application_id: UUID) -> HttpResponse:
    """Asks an admin to sign the change that gives an applicant the role they asked for."""
    wallet = request.user.address
    application = role_applications.for_admin(wallet).filter(id=application_id).first()
    if not application:
        return refuse(_("This request has been answered, changed or taken back. Reload."), 404)
    return sign_at_once(partial(actions.approve, wallet, application), reverse("desk"))


@require_POST
@signed_in
def decline(request: SignedInRequest, application_id: UUID) -> HttpResponse:
    """Marks an application for a role as declined, if the user may answer it."""
    answerable = role_applications.answerable_by(request.user.address)
    application = get_object_or_404(answerable, id=application_id)
    application.declined = True
    application.save(update_fields=["declined"])
    return redirect("desk")


@require_POST
@signed_in
def accept_role(request: SignedInRequest, number: int) -> HttpResponse:
    """Accepts a role to which the user was appointed, and leads to their desk."""
    appointment = _own_appointment(request, number)
    role_applications.accept(appointment, names.own(request.user))
    section = appointment.section
    if section and not section.closed:
        return redirect("desk", section.shoulder)
    return redirect("desk")


@require_POST
@signed_in
def decline_role(request: SignedInRequest, number: int) -> HttpResponse:
    """Marks the user's unanswered appointment as declined. The role itself stays on the chain."""
    appointment = _own_appointment(request, number)
    if appointment.answer == Appointment.Answer.NONE:
        appointment.answer = Appointment.Answer.DECLINED
        appointment.save(update_fields=["answer"])
    return redirect("desk")


def _own_appointment(request: SignedInRequest, number: int) -> Appointment:
    """Returns the appointment with the given id, or answers 404 unless it is the user's."""
    return get_object_or_404(Appointment, id=number, wallet=request.user.address)


def _own_application(request: SignedInRequest) -> Application | None:
    """Returns the application for a role that the user has already made, or None."""
    return Application.objects.filter(wallet=request.user.address).first()

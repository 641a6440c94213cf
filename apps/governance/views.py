"""Serves the forms with which governors make proposals, and each proposal's page and votes."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from apps.accounts.access import SignedInRequest, signed_in
from apps.authorities.models import Admin, Authority, Governor, Threshold
from apps.governance import actions, forms, motion_texts, proposal_status
from apps.governance.models import Proposal
from apps.ledger.outbox import Plan
from apps.ledger.parts import Act, ActKind
from apps.people import forms as people
from apps.people import names, role_applications
from apps.people.models import GOVERNORS
from apps.signing.form_pages import FormPage, require, sign_at_once


def require_governor(request: SignedInRequest) -> None:
    """Answers 403 unless the signed-in user is a governor."""
    message = _("Only a governor of the consortium can do this.")
    require(Governor.seats(request.user.address), message)


@signed_in
def admit(request: SignedInRequest) -> HttpResponse:
    """Shows and handles the form that proposes admitting an institution."""

    def plan(signer: str, wallet: str, person: str, **fields: str) -> Plan:
        planned = actions.admit(signer, admin=wallet, **fields)
        return names.given_by(planned, GOVERNORS, wallet, person)

    return _propose(
        request,
        _("Admit an institution"),
        _("Its first admin creates its sections and lets its curators in."),
        plan,
        partial(forms.AdmissionForm, **_candidates(request)),
        {"prefix": actions.suggest_prefix()},
    )


@signed_in
def set_suspended(request: SignedInRequest, prefix: str, suspended: bool) -> HttpResponse:
    """Shows and handles the page that proposes suspending or reinstating an authority."""
    authority = get_object_or_404(Authority, prefix=prefix)
    kind = ActKind.SUSPEND_AUTHORITY if suspended else ActKind.REINSTATE_AUTHORITY
    motion = motion_texts.read(Act(kind, authority.id), {})
    plan = partial(actions.set_suspended, authority=authority, suspended=suspended)
    return _propose(request, motion.title, motion.effect, plan)


@signed_in
def replace_admins(request: SignedInRequest, prefix: str) -> HttpResponse:
    """Shows and handles the form that proposes one new admin in place of all of an authority's."""
    authority = get_object_or_404(Authority, prefix=prefix)

    def plan(signer: str, wallet: str, person: str) -> Plan:
        planned = actions.replace_admins(signer, authority, wallet)
        return names.given_by(planned, GOVERNORS, wallet, person)

    motion = motion_texts.read(Act(ActKind.REPLACE_ADMINS, authority.id), {})
    effect = _("For when its admins' keys are lost, or it has closed and another takes it on.")
    form = partial(people.PersonForm, **_candidates(request))
    return _propose(request, motion.title, f"{effect} {motion.effect}", plan, form)


@signed_in
def add_governor(request: SignedInRequest) -> HttpResponse:
    """Shows and handles the form that proposes a new governor."""
    form = partial(forms.NewGovernorForm, **_candidates(request))
    effect = _("They can then propose and approve, like every other governor.")
    return _propose(request, _("Add a governor"), effect, _change_governors, form)


@signed_in
def replace_governor(request: SignedInRequest) -> HttpResponse:
    """Shows and handles the form that proposes a new key in place of a governor's lost one."""
    seated = Governor.objects.values_list("wallet", flat=True)
    holders = people.choices(seated, names.known_to(request.user))
    form = partial(people.ReplacementForm, holders=holders, **_candidates(request))
    effect = _("The new key takes the seat. The lost key's open approvals no longer count.")
    heading = _("Replace a governor's key")
    initial = {"old": request.GET.get("old")}
    return _propose(request, heading, effect, _change_governors, form, initial)


@signed_in
def remove_governor(request: SignedInRequest, wallet: str) -> HttpResponse:
    """Shows and handles the form that proposes removing a governor."""
    effect = _("%s leaves, and their open approvals no longer count.")
    return _propose(
        request,
        _("Remove a governor"),
        effect % names.label(wallet, names.known_to(request.user)),
        partial(actions.change_governors, removed=wallet),
        forms.ThresholdForm,
    )


@signed_in
def change_threshold(request: SignedInRequest) -> HttpResponse:
    """Shows and handles the form that proposes changing how many approvals a proposal needs."""
    heading = _("Change the approvals that a proposal needs")
    effect = _("The new number also applies to the proposals that are open.")
    return _propose(request, heading, effect, actions.change_governors, forms.ThresholdForm)


@signed_in
def grant_namespace(request: SignedInRequest) -> HttpResponse:
    """Shows and handles the form that proposes granting a range of existing ARKs to a section."""
    heading = _("Grant a range of existing ARKs")
    effect = _(
        "A section can then register the ARKs that it issued elsewhere, under their own names. "
        "A grant is for good, so check that the ARKs are theirs."
    )
    return _propose(request, heading, effect, actions.grant_namespace, forms.NamespaceForm)


@require_safe
def proposal(request: HttpRequest, number: int) -> HttpResponse:
    """Shows a proposal's public page, with buttons for a governor who may vote on it."""
    found = get_object_or_404(Proposal, id=number)
    known = names.known_to(request.user)
    (shown,) = proposal_status.of([found], request.user.get_username(), known)
    layout = "work.html" if shown.may_approve or shown.may_withdraw else "base.html"
    context = {"standing": shown, "names": known, "layout": layout}
    return render(request, "governance/proposal.html", context)


@require_POST
@signed_in
def vote(request: SignedInRequest, number: int, approves: bool) -> HttpResponse:
    """Asks a governor to sign their approval of a proposal, or the withdrawal of that approval."""
    found = get_object_or_404(Proposal, id=number)
    action = actions.approve if approves else actions.withdraw_approval
    return sign_at_once(partial(action, request.user.address, found), found.get_absolute_url())


def _propose(
    request: SignedInRequest,
    heading: str,
    effect: str,
    plan: Callable[..., Plan],
    form: Callable[..., Any] = FormPage.form,
    initial: dict[str, Any] | None = None,
) -> HttpResponse:
    """Shows a governor a proposal's form, or turns the posted form into a request to sign.

    If `?new=` names an applicant's wallet, the form is filled in from their application.
    """
    require_governor(request)
    initial = {**dict.fromkeys(["threshold", "shown"], Threshold.now()), **(initial or {})}
    for asking in role_applications.for_governors():
        if asking.wallet == request.GET.get("new"):
            initial |= asking.institution | {"wallet": asking.wallet}
    page = FormPage(
        _("Proposal to the governors"),
        heading,
        effect,
        _("Propose"),
        reverse("manage-consortium"),
        form,
        initial,
        "governance/propose.html",
        {"needed": Threshold.now()},
    )
    return page.respond(request, plan)


def _change_governors(signer: str, wallet: str, person: str, **fields: Any) -> Plan:
    """Plans a proposal to add a governor, who replaces the key `old` if the form has that field.

    The name typed for the new governor is stored once the request is registered.
    """
    removal = {"removed": fields.pop("old")} if "old" in fields else {}
    planned = actions.change_governors(signer, added=wallet, **removal, **fields)
    return names.given_by(planned, GOVERNORS, wallet, person)


def _candidates(request: SignedInRequest) -> dict[str, people.Choices]:
    """Returns the people that a governor can pick in a form: applicants, governors and admins."""
    known = names.in_circle(GOVERNORS)
    roles = {each.wallet: _("Governor") for each in Governor.objects.all()} | {
        each.wallet: _("Admin of %s") % each.authority.name
        for each in Admin.objects.select_related("authority")
    }
    return {
        "asking": people.applicants(role_applications.known_to_governors()),
        "known": [(key, f"{names.label(key, known)}: {role}") for key, role in roles.items()],
    }

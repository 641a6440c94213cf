"""Serves a signed-in person's desk, and the pages for managing an authority or the consortium."""

from django.core.exceptions import PermissionDenied
from django.db.models import Prefetch
from django.http import HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_POST, require_safe

from apps.accounts.access import SignedInRequest, signed_in
from apps.authorities.models import Authority, Governor, Threshold
from apps.authorities.views import own_authority
from apps.bulk.selections import Selection
from apps.bulk.views.downloads import MEDIA_TYPES
from apps.bulk.views.selection import own_selection
from apps.desk import attention
from apps.desk.attention import TOLD_FOR as TOLD_FOR
from apps.desk.listing import PAGE_SIZE as PAGE_SIZE
from apps.desk.listing import Listing
from apps.governance.views import require_governor
from apps.ledger.refusals import Refusal
from apps.linkcheck import broken_links
from apps.notices.waiting import RECENT_JOBS as RECENT_JOBS
from apps.people import names, role_acceptance, role_applications
from apps.records.views.access import own_section
from apps.search import query, result_pages
from apps.sections.models import Invitation
from apps.service_accounts import sponsorship

LINKS_SHOWN = 5
_JOBS = ("edit", "withdraw", "restore", "transfer")


@require_safe
@signed_in
def desk(request: SignedInRequest, shoulder: str = "") -> HttpResponse:
    """Shows the user's start page: what waits for them, their drafts, and a section's records.

    The section is the one with the given shoulder, or else the last that the user worked in.
    """
    section = own_section(request, shoulder) if shoulder else attention.last_section(request)
    is_searching = bool(section) and any(request.GET.values())
    context = attention.context(request, is_searching) | {"section": section}
    if section:
        context |= Listing(Selection(request.user.address, section), request.GET).context()
        new_links = broken_links.new_to(request.user.address, [section.id])
        context["links"] = new_links.select_related("record").order_by("id")[:LINKS_SHOWN]
    return render(request, "desk/desk.html", context, status=400 if "error" in context else 200)


@require_POST
@signed_in
def select(request: SignedInRequest, shoulder: str) -> HttpResponse:
    """Saves the ticks of one page of the desk, and then does what the pressed button asks."""
    selection = own_selection(request, shoulder)
    shown, ticked = (
        [noid.replace("\0", "") for noid in request.POST.getlist(name)]
        for name in ("shown", "ticked")
    )
    then = request.POST.get("then", "")
    selection.tick(shown, shown if then == "page" else ticked)
    if request.htmx:
        context = {"section": selection.section, "selected_count": selection.count()}
        return render(request, "desk/_selection.html", context)
    if then in _JOBS:
        return redirect(f"selection-{then}", shoulder)
    if then in MEDIA_TYPES:
        return redirect("selection-export", shoulder, then)
    asked = request.GET.copy()
    if then == "none":
        selection.clear()
        asked.pop("selected", None)
    elif then == "all":
        try:
            selection.replace_with(Listing(selection, asked).search())
        except (Refusal, query.BadQuery) as fault:
            raise PermissionDenied(str(fault)) from fault
    return redirect(f"{reverse('desk', args=[shoulder])}?{asked.urlencode()}#records")


@require_safe
@signed_in
def reports(request: SignedInRequest, shoulder: str) -> HttpResponse:
    """Shows how many of a section's public records lack each main field, and what they are."""
    section = own_section(request, shoulder)
    asked = QueryDict("status=public")
    sought = query.read(asked, kept_by=section)
    found = sought.run(1, counted=("missing", "resource_type", "license", "access", "language"))
    context = result_pages.results_context(asked, sought, found) | {"section": section}
    return render(request, "desk/reports.html", context)


@require_safe
@signed_in
def manage_authority(request: SignedInRequest, prefix: str) -> HttpResponse:
    """Shows an admin their authority's sections and people, and the applications to answer."""
    authority = own_authority(request, prefix)
    invitations = Prefetch("invitations", Invitation.objects.filter(deadline__gte=timezone.now()))
    context = {
        "authority": authority,
        "sections": authority.sections.prefetch_related("curators", "namespaces", invitations),
        "asking_admin": role_applications.for_admin(request.user.address).filter(
            authority=authority
        ),
        "unaccepted": role_acceptance.unaccepted().filter(authority=authority),
        "stopped_services": sponsorship.stopped_services(authority),
        "names": names.known_to(request.user),
    }
    return render(request, "desk/authority.html", context)


@require_safe
@signed_in
def manage_consortium(request: SignedInRequest) -> HttpResponse:
    """Shows a governor the authorities, governors, open proposals and applications to answer."""
    require_governor(request)
    known = names.known_to(request.user)
    context = {
        "names": known,
        "authorities": Authority.objects.all(),
        "governors": Governor.objects.all(),
        "threshold": Threshold.now(),
    }
    context |= attention.governor_context(attention.waiting_for(request), known)
    return render(request, "desk/consortium.html", context)

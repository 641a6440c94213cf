"""The pages on which a curator lists, rechecks, mutes and fixes broken links."""

from django import forms
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST, require_safe

from apps.accounts.access import SignedInRequest, signed_in
from apps.ledger.outbox import Plan
from apps.linkcheck import broken_links, due_checks
from apps.linkcheck.models import Link
from apps.records import actions
from apps.records.views.access import own_section
from apps.signing.form_pages import FormPage, require
from apps.signing.forms import LinkField, PlainForm

PER_PAGE = 50


class FixForm(PlainForm):
    """Asks for the address that replaces a broken or moved link."""

    version = forms.IntegerField(widget=forms.HiddenInput)
    url = LinkField(label=gettext_lazy("New URL"))


@require_safe
@signed_in
def listing(request: SignedInRequest, shoulder: str) -> HttpResponse:
    """Shows one page of a section's broken or moved links, or of those that were muted."""
    section = own_section(request, shoulder)
    muted = "muted" in request.GET
    if not muted:
        broken_links.note_visit(request.user.address, section)
    page = Paginator(broken_links.of(section, muted), PER_PAGE).get_page(request.GET.get("page"))
    return render(
        request, "linkcheck/links.html", {"section": section, "page": page, "muted": muted}
    )


@require_POST
@signed_in
def act(request: SignedInRequest, number: int, step: str) -> HttpResponse:
    """Rechecks, mutes or unmutes a link, and replies with its entry in the list."""
    link = _own_link(request, number)
    if step == "recheck":
        due_checks.recheck(link)
    else:
        broken_links.mute(link, step == "mute")
    return render(request, "linkcheck/_link.html", {"link": link})


@signed_in
def fix(request: SignedInRequest, number: int) -> HttpResponse:
    """Shows and handles the form that replaces a link, in a new version of its record."""
    link = _own_link(request, number)
    record = link.record

    def plan(signer: str, version: int, url: str) -> Plan:
        addresses = [
            url if each == link.url else each for each in record.document.get("external_links", [])
        ]
        return actions.plan(signer, actions.edit(record, version, {"external_links": addresses}))

    effect = _("It replaces %s, in a new version of the record.") % link.url
    back = reverse("links", args=[record.section.shoulder])
    initial = {"version": record.version, "url": link.moved_to or link.url}
    page = FormPage(
        record.title, _("Fix a link"), effect, _("Replace the link"), back, FixForm, initial
    )
    return page.respond(request, plan)


def _own_link(request: SignedInRequest, number: int) -> Link:
    """Returns a link by its id, if the signed-in wallet may change the link's record."""
    link = get_object_or_404(Link, id=number)
    require(link.record.is_kept_by(request.user))
    return link

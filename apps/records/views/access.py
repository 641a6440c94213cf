"""Fetches the draft, section or record that a view works on, if the signed-in wallet may use it."""

from uuid import UUID

from django.core.exceptions import PermissionDenied
from django.http import Http404
from django.shortcuts import get_object_or_404

from apps.accounts.access import SignedInRequest
from apps.ledger.refusals import NoSuchRecord, NotPermitted
from apps.records import actions, handovers, private_texts
from apps.records.models import Draft, Record
from apps.sections.models import Section

# The session's key for the shoulder of the section that its user last worked in.
CURRENT_SECTION = "section"


def own_draft(request: SignedInRequest, draft_id: UUID) -> Draft:
    """Returns a draft that the user holds. A colleague who opens a handed one is told of that."""
    if draft := Draft.objects.held_by(request.user).filter(id=draft_id).first():
        return draft
    handed = Draft.objects.filter(id=draft_id).exclude(handed=None).first()
    if request.method == "GET" and handed and handed.section.is_served_by(request.user.address):
        raise PermissionDenied(str(handovers.HandedOver()))
    raise Http404


def own_section(request: SignedInRequest, shoulder: str) -> Section:
    section = get_object_or_404(Section, shoulder=shoulder)
    _check_served(request, section)
    if request.session.get(CURRENT_SECTION) != shoulder:
        request.session[CURRENT_SECTION] = shoulder
    return section


def own_record(request: SignedInRequest) -> Record:
    """Returns the record named by `?ark=`, if the signed-in wallet may change it.

    The ARK is in the query, where no server decodes the escapes that a name may hold.
    """
    try:
        record = actions.find(request.GET.get("ark", ""))
    except NoSuchRecord as error:
        raise Http404 from error
    _check_served(request, record.section)
    return private_texts.revealed(record)


def _check_served(request: SignedInRequest, section: Section) -> None:
    """Raises PermissionDenied unless the signed-in wallet may change the section's records."""
    if not section.is_served_by(request.user.address):
        raise PermissionDenied(str(NotPermitted()))

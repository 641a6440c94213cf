"""Gathers the top of the desk: what needs a person, what is under way, and their drafts."""

from datetime import timedelta
from typing import Any

from django.db.models import Count, Q, QuerySet
from django.utils import timezone

from apps.accounts.access import SignedInRequest
from apps.authorities.models import Authority
from apps.governance import proposal_status
from apps.ledger.models import Registry, Request
from apps.notices import delivery
from apps.notices.models import Subscription
from apps.notices.waiting import Waiting
from apps.people import names, role_acceptance
from apps.records import handovers
from apps.records.models import Draft, Record
from apps.records.views.access import CURRENT_SECTION
from apps.sections.models import Section
from apps.service_accounts import sponsorship
from apps.service_accounts.models import Service

TOLD_FOR = timedelta(days=30)


def waiting_for(request: SignedInRequest) -> Waiting:
    """Returns what waits for the user. The header and the desk share one reading of it."""
    waiting: Waiting = vars(request).setdefault("waiting", Waiting(request.user.address))
    return waiting


def last_section(request: SignedInRequest) -> Section | None:
    """Returns the section that the user last worked in, or else the first that they may."""
    sections = waiting_for(request).sections
    last = [each for each in sections if each.shoulder == request.session.get(CURRENT_SECTION)]
    return next(iter(last or sections), None)


def context(request: SignedInRequest, is_searching: bool = False) -> dict[str, Any]:
    """Returns the template context for all of the desk but its section's records.

    A search leaves out what waits, which the header counts, so that the results come first.
    """
    waiting = waiting_for(request)
    administered = role_acceptance.administered_by(waiting.wallet)
    always = {
        "sections": waiting.sections,
        "administered": administered,
        "is_governor": waiting.is_governor,
        "under_way": waiting.requests.filter(state=Request.State.REGISTERING),
        "registry": Registry.objects.get(),
        "has_mail": delivery.is_on(),
        "is_searching": is_searching,
    }
    return always if is_searching else always | _awaiting(request, administered)


def _awaiting(request: SignedInRequest, administered: QuerySet[Authority]) -> dict[str, Any]:
    """Returns the template context for what needs the user, and for their drafts."""
    waiting = waiting_for(request)
    wallet = waiting.wallet
    known = names.known_to(request.user)
    drafts = Draft.objects.unsubmitted().held_by(request.user).exclude(edits={})
    drafts = drafts.exclude(id__in=[each.id for each in waiting.drafts])
    return governor_context(waiting, known) | {
        "waiting": waiting,
        "closed": role_acceptance.curated_by(wallet).filter(closed=True),
        "appointments": waiting.appointments,
        "names": known,
        "application": waiting.application,
        "asking_admin": waiting.asking_admin,
        "stopped_services": sponsorship.stopped_services(*administered),
        "offers": _pending_transfers(waiting.sections),
        "renamed": _requests_with_renamed_arks(wallet, waiting.sections),
        "failed": waiting.failed,
        "jobs": [job for job in waiting.recent_jobs if job.is_busy or job in waiting.jobs],
        "drafts": drafts.select_related("section").order_by("-updated"),
        "handed_over": handovers.handed_over_by(wallet).select_related("section", "account"),
        "published": handovers.published_for(wallet),
        "subscription": Subscription.objects.filter(wallet=wallet).first(),
    }


def governor_context(waiting: Waiting, known: names.Names) -> dict[str, Any]:
    """Returns a governor's template context: open proposals, and applications not yet proposed."""
    if not waiting.is_governor:
        return {}
    return {
        "is_governor": True,
        "proposals": proposal_status.of(waiting.proposals, waiting.wallet, known),
        "asking_governors": waiting.asking_governors,
    }


def _pending_transfers(own: list[Section]) -> list[dict[str, Any]]:
    """Counts the records on offer to or from the given sections, for each giver and receiver."""
    ids = [section.id for section in own]
    offered = Record.objects.filter(Q(section__in=ids) | Q(offered_to__in=ids))
    pairs = offered.exclude(offered_to=None).values_list("section", "offered_to")
    return [
        {
            "giver": Section.objects.get(id=giver),
            "receiver": Section.objects.get(id=receiver),
            "count": count,
            "is_incoming": receiver in ids,
        }
        for giver, receiver, count in pairs.annotate(Count("noid")).order_by("section")
    ]


def _requests_with_renamed_arks(wallet: str, own: list[Section]) -> QuerySet[Request]:
    """Returns the recent requests whose records got new ARKs after the chain lost blocks.

    They are the wallet's own, and those of the given sections' services. A service has no desk, so
    its section's curators are told.
    """
    signers = [wallet, *Service.objects.filter(section__in=own).values_list("wallet", flat=True)]
    return Request.objects.filter(
        ~Q(renamed={}), signer__in=signers, updated__gt=timezone.now() - TOLD_FOR
    )

"""Which roles their holders have asked for or accepted.

An admin can appoint any address, and the contract then lets it write. But until the person agrees,
the role stays off their desk, and does not make anyone their colleague.
"""

from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet

from apps.authorities.models import Admin, Authority
from apps.ledger.abi import ZERO_ADDRESS
from apps.ledger.contract import Event
from apps.ledger.models import Registry
from apps.people.models import Appointment
from apps.sections.models import Curator, Section, SectionQuerySet

Answer = Appointment.Answer


def accepted_admins() -> QuerySet[Admin]:
    same = _unaccepted().filter(authority=OuterRef("authority"), section=None)
    return Admin.objects.exclude(Exists(same))


def accepted_curators() -> QuerySet[Curator]:
    return Curator.objects.exclude(Exists(_unaccepted().filter(section=OuterRef("section"))))


def administered_by(wallet: str) -> QuerySet[Authority]:
    own = accepted_admins().filter(wallet=wallet)
    return Authority.objects.filter(id__in=own.values("authority"))


def curated_by(wallet: str) -> SectionQuerySet:
    return Section.objects.filter(
        id__in=accepted_curators().filter(wallet=wallet).values("section")
    )


def sections_of(wallet: str) -> SectionQuerySet:
    """As `Section.objects.served_by`, but by accepted roles alone."""
    is_curated = Q(id__in=curated_by(wallet).values("id"), closed=False)
    is_administered = Q(authority__in=administered_by(wallet).values("id"))
    return Section.objects.filter(is_curated | is_administered).select_related("authority")


def unaccepted() -> QuerySet[Appointment]:
    """The appointments that still stand, and that are unanswered or were declined."""
    return _standing().exclude(answer=Answer.ACCEPTED).select_related("authority", "section")


def note(event: Event, wallet: str, authority: Authority, was_asked_for: bool) -> None:
    """Keeps the appointment that an event makes. A rebuild meets it again, and changes nothing."""
    role: dict[str, Any] = {
        "wallet": wallet,
        "authority": authority,
        "section_id": event.members.get("section"),
    }
    is_known = Appointment.objects.filter(**role, block__gte=event.block).exists()
    if is_known or event.block <= Registry.objects.get().joined_in:
        return
    is_agreed = was_asked_for or _is_implied(event, wallet, authority)
    made = {
        "block": event.block,
        "appointer": event.signer,
        "replaced": _replaced(event),
        "answer": Answer.ACCEPTED if is_agreed else Answer.NONE,
    }
    Appointment.objects.update_or_create(made, **role)


def _is_implied(event: Event, wallet: str, authority: Authority) -> bool:
    """Whether the person signed it, runs the authority, or has agreed to succeed that same key."""
    if event.signer == wallet:
        return True
    is_admin = administered_by(wallet).filter(id=authority.id).exists()
    if event.name == "CuratorsChanged" and is_admin:
        return True
    same_swap = _standing().filter(wallet=wallet, authority=authority, replaced=_replaced(event))
    return _replaced(event) != ZERO_ADDRESS and same_swap.filter(answer=Answer.ACCEPTED).exists()


def _replaced(event: Event) -> str:
    return str(event.members.get("removed", ZERO_ADDRESS))


def _standing() -> QuerySet[Appointment]:
    admin = Admin.objects.filter(wallet=OuterRef("wallet"), authority=OuterRef("authority"))
    curator = Curator.objects.filter(wallet=OuterRef("wallet"), section=OuterRef("section"))
    return Appointment.objects.filter(Exists(curator) | (Exists(admin) & Q(section=None)))


def _unaccepted() -> QuerySet[Appointment]:
    return Appointment.objects.filter(wallet=OuterRef("wallet")).exclude(answer=Answer.ACCEPTED)

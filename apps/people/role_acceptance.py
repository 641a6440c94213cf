"""Tracks which admins and curators have asked for or accepted the roles that they hold.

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
    """Returns the admins, leaving out those who have not accepted their appointment."""
    same = _unaccepted_subquery().filter(authority=OuterRef("authority"), section=None)
    return Admin.objects.exclude(Exists(same))


def accepted_curators() -> QuerySet[Curator]:
    """Returns the curators, leaving out those who have not accepted their appointment."""
    return Curator.objects.exclude(
        Exists(_unaccepted_subquery().filter(section=OuterRef("section")))
    )


def administered_by(wallet: str) -> QuerySet[Authority]:
    """Returns the authorities in which the wallet holds an admin's role that it has accepted."""
    own = accepted_admins().filter(wallet=wallet)
    return Authority.objects.filter(id__in=own.values("authority"))


def curated_by(wallet: str) -> SectionQuerySet:
    """Returns the sections, closed ones too, in which the wallet has accepted a curator's role."""
    return Section.objects.filter(
        id__in=accepted_curators().filter(wallet=wallet).values("section")
    )


def sections_of(wallet: str) -> SectionQuerySet:
    """Returns the sections whose records the wallet may change by a role that it has accepted.

    `Section.objects.served_by` is the same, but counts unaccepted roles too.
    """
    is_curated = Q(id__in=curated_by(wallet).values("id"), closed=False)
    is_administered = Q(authority__in=administered_by(wallet).values("id"))
    return Section.objects.filter(is_curated | is_administered).select_related("authority")


def unaccepted() -> QuerySet[Appointment]:
    """Returns the unanswered or declined appointments whose wallets still hold the role."""
    return _still_held().exclude(answer=Answer.ACCEPTED).select_related("authority", "section")


def note(event: Event, wallet: str, authority: Authority, was_asked_for: bool) -> None:
    """Stores the appointment of an admin or curator that an event makes.

    It counts as accepted if the person asked for the role or their consent is implied. An event
    that a rebuild meets again, or that is from before this portal joined, changes nothing.
    """
    role: dict[str, Any] = {
        "wallet": wallet,
        "authority": authority,
        "section_id": event.members.get("section"),
    }
    is_known = Appointment.objects.filter(**role, block__gte=event.block).exists()
    if is_known or event.block <= Registry.objects.get().joined_in:
        return
    is_agreed = was_asked_for or _is_consent_implied(event, wallet, authority)
    made = {
        "block": event.block,
        "appointer": event.signer,
        "replaced": _replaced_wallet(event),
        "answer": Answer.ACCEPTED if is_agreed else Answer.NONE,
    }
    Appointment.objects.update_or_create(made, **role)


def _is_consent_implied(event: Event, wallet: str, authority: Authority) -> bool:
    """Tells whether an appointment counts as accepted without asking the person appointed.

    It does if they signed it, if they are made a curator in an authority that they run, or if they
    have already agreed to succeed the same key in that authority.
    """
    if event.signer == wallet:
        return True
    is_admin = administered_by(wallet).filter(id=authority.id).exists()
    if event.name == "CuratorsChanged" and is_admin:
        return True
    same_swap = _still_held().filter(
        wallet=wallet, authority=authority, replaced=_replaced_wallet(event)
    )
    return (
        _replaced_wallet(event) != ZERO_ADDRESS
        and same_swap.filter(answer=Answer.ACCEPTED).exists()
    )


def _replaced_wallet(event: Event) -> str:
    """Returns the wallet that an event removes from a role, or else the zero address."""
    return str(event.members.get("removed", ZERO_ADDRESS))


def _still_held() -> QuerySet[Appointment]:
    """Returns the appointments whose wallets still hold the role."""
    admin = Admin.objects.filter(wallet=OuterRef("wallet"), authority=OuterRef("authority"))
    curator = Curator.objects.filter(wallet=OuterRef("wallet"), section=OuterRef("section"))
    return Appointment.objects.filter(Exists(curator) | (Exists(admin) & Q(section=None)))


def _unaccepted_subquery() -> QuerySet[Appointment]:
    """Returns a subquery for the unaccepted appointments of the outer query's wallet."""
    return Appointment.objects.filter(wallet=OuterRef("wallet")).exclude(answer=Answer.ACCEPTED)

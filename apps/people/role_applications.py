"""Asking for a role, and who answers."""

from datetime import timedelta
from typing import Any

from django.db import transaction
from django.db.models import Count, Q, QuerySet
from django.utils import timezone

from apps.accounts.models import Account
from apps.authorities.models import Authority, Governor
from apps.ledger.models import Cursor
from apps.ledger.refusals import HasRole
from apps.people import appointments, names
from apps.people.models import Application, Appointment
from apps.sections.models import Section

LIFETIME = timedelta(days=60)
Role = Application.Role


@transaction.atomic
def make(wallet: str, name: str, role: Role, **members: Any) -> None:
    """Replaces the wallet's earlier one."""
    # With a new id, so that an admin who saw the old one cannot approve the new one unseen.
    Account.objects.select_for_update().get(address=wallet)  # a double click takes turns
    Application.objects.filter(wallet=wallet).delete()
    block = Cursor.objects.get().block
    Application.objects.create(wallet=wallet, name=name, role=role, after_block=block, **members)


def ask_for_access(
    wallet: str, name: str, place: Section | Authority | None, lost_key: bool
) -> None:
    """With no place, it is for a seat among the governors."""
    members: dict[str, Any]
    if isinstance(place, Section):
        role, is_held = Role.CURATOR, place.curators.filter(wallet=wallet).exists()
        members = {"authority": place.authority, "section": place}
    elif place:
        role, is_held, members = Role.ADMIN, place.has_admin(wallet), {"authority": place}
    else:
        role, is_held, members = Role.GOVERNOR, Governor.seats(wallet), {}
    if not is_held:
        make(wallet, name, role, lost_key=lost_key, **members)
    elif (
        offered := appointments.unaccepted()
        .filter(wallet=wallet, authority=members.get("authority"), section=members.get("section"))
        .first()
    ):
        accept(offered, name)
    else:
        raise HasRole(field="place")


def accept(appointment: Appointment, name: str) -> None:
    """Puts the role on its holder's desk, and their name before their new colleagues."""
    accepted = Appointment.objects.filter(
        wallet=appointment.wallet, authority=appointment.authority
    )
    if appointment.section:  # whereas an admin has all the authority's sections
        accepted = accepted.filter(section=appointment.section)
    accepted.update(answer=Appointment.Answer.ACCEPTED)
    names.give(appointment.authority.prefix, appointment.wallet, name)


def for_admin(wallet: str) -> QuerySet[Application]:
    return _open().filter(authority__in=appointments.administered_by(wallet))


def for_governors() -> QuerySet[Application]:
    """They also answer an admin who has lost their key, where no other admin can."""
    counted = Authority.objects.annotate(admin_count=Count("admins"))
    stranded = counted.filter(admin_count=1).values("id")
    return known_to_governors().filter(Q(authority=None) | Q(authority__in=stranded))


def known_to_governors() -> QuerySet[Application]:
    """Whom they can pick in a form: all of an authority's admins may have lost their keys."""
    return _open().filter(Q(authority=None) | Q(role=Role.ADMIN, lost_key=True))


def answerable_by(wallet: str) -> QuerySet[Application]:
    ids = Q(id__in=for_admin(wallet).values("id"))
    if Governor.seats(wallet):
        ids |= Q(id__in=for_governors().values("id"))
    return _open().filter(ids)


def forget_old() -> None:
    Application.objects.filter(created__lt=timezone.now() - LIFETIME).delete()


def _open() -> QuerySet[Application]:
    return Application.objects.filter(declined=False).select_related("authority", "section")

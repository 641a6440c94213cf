"""Stores people's applications for roles, and finds those that an admin or governor may answer."""

from datetime import timedelta
from typing import Any

from django.db import transaction
from django.db.models import Count, Q, QuerySet
from django.dispatch import Signal
from django.utils import timezone

from apps.accounts.models import Account
from apps.authorities.models import Authority, Governor
from apps.ledger.models import Cursor
from apps.ledger.refusals import HasRole
from apps.people import names, role_acceptance
from apps.people.models import Application, Appointment, Grant
from apps.sections.models import Section

LIFETIME = timedelta(days=60)
GRANTS_KEPT_FOR = timedelta(days=7)
Role = Application.Role
# Sent with `application`, in the transaction that stores it.
made = Signal()


@transaction.atomic
def make(wallet: str, name: str, role: Role, **members: Any) -> None:
    """Stores a wallet's application for a role, in place of any earlier application of its own."""
    # The new application gets a new id, so an admin who saw the old one cannot approve it unseen.
    Account.objects.select_for_update().get(address=wallet)  # makes a double click wait its turn
    Application.objects.filter(wallet=wallet).delete()
    block = Cursor.objects.get().block
    application = Application.objects.create(
        wallet=wallet, name=name, role=role, after_block=block, **members
    )
    made.send(Application, application=application)


def ask_for_access(
    wallet: str, name: str, place: Section | Authority | None, lost_key: bool, contact: str = ""
) -> None:
    """Applies to be a curator of a section, an admin of an authority or, with no place, a governor.

    If the wallet was appointed to that role and has not accepted, accepts the appointment instead.
    Refuses if the wallet has the role otherwise.
    """
    fields: dict[str, Any]
    if isinstance(place, Section):
        role = Role.CURATOR
        is_held = place.curators.filter(wallet=wallet).exists()
        fields = {"authority": place.authority, "section": place}
    elif place:
        role = Role.ADMIN
        is_held = place.has_admin(wallet)
        fields = {"authority": place}
    else:
        role = Role.GOVERNOR
        is_held = Governor.seats(wallet)
        fields = {}
    if not is_held:
        make(wallet, name, role, lost_key=lost_key, contact=contact, **fields)
        return
    offered = (
        role_acceptance.unaccepted()
        .filter(wallet=wallet, authority=fields.get("authority"), section=fields.get("section"))
        .first()
    )
    if not offered:
        raise HasRole(field="place")
    accept(offered, name)


def accept(appointment: Appointment, name: str) -> None:
    """Marks an appointment as accepted, and stores its holder's name for their new colleagues.

    The role then shows on its holder's desk.
    """
    accepted = Appointment.objects.filter(
        wallet=appointment.wallet, authority=appointment.authority
    )
    if appointment.section:  # an admin's acceptance covers all the authority's sections
        accepted = accepted.filter(section=appointment.section)
    accepted.update(answer=Appointment.Answer.ACCEPTED)
    names.give(appointment.authority.prefix, appointment.wallet, name)


def for_admin(wallet: str) -> QuerySet[Application]:
    """Returns the open applications for roles in the authorities of which a wallet is an admin."""
    return _open().filter(authority__in=role_acceptance.administered_by(wallet))


def for_governors() -> QuerySet[Application]:
    """Returns the open applications that the governors must answer.

    These ask for membership or a governor's seat, or come from an admin who has lost their key
    where the authority has no other admin to answer.
    """
    counted = Authority.objects.annotate(admin_count=Count("admins"))
    stranded = counted.filter(admin_count=1).values("id")
    return known_to_governors().filter(Q(authority=None) | Q(authority__in=stranded))


def known_to_governors() -> QuerySet[Application]:
    """Returns the open applications whose applicants a governor can pick in a form.

    They include every admin who reports a lost key, since all of an authority's admins may have
    lost theirs.
    """
    return _open().filter(Q(authority=None) | Q(role=Role.ADMIN, lost_key=True))


def answerable_by(wallet: str) -> QuerySet[Application]:
    """Returns the open applications that a wallet may answer, as an admin or as a governor."""
    ids = Q(id__in=for_admin(wallet).values("id"))
    if Governor.seats(wallet):
        ids |= Q(id__in=for_governors().values("id"))
    return _open().filter(ids)


def forget_old() -> None:
    """Deletes the applications for roles that are older than `LIFETIME`, and old grants."""
    Grant.objects.filter(time__lt=timezone.now() - GRANTS_KEPT_FOR).delete()
    Application.objects.filter(created__lt=timezone.now() - LIFETIME).delete()


def _open() -> QuerySet[Application]:
    """Returns the applications for roles that have not been declined."""
    return Application.objects.filter(declined=False).select_related("authority", "section")

"""Holds back a key's requests while its removal is on the way, so that the removal overtakes them.

Only a removal that its signer may make counts, and only within that authority. Otherwise anyone
could stop anyone's work by announcing a removal that never comes.
"""

from collections.abc import Iterator
from itertools import islice
from typing import Protocol

from django.db.models import QuerySet

from apps.ledger.models import Request
from apps.ledger.outbox import REMOVALS
from apps.ledger.parts import Act, ActPart, Part


class Roles(Protocol):
    """What the apps that keep the roles tell the ledger."""

    def admins(self) -> set[tuple[str, int]]:
        """Each admin who may act now, with their authority."""

    def takes_a_role(self, act: Act) -> bool:
        """Whether the wallet that the act removes has that role now."""

    def authority_of(self, part: Part) -> int | None:
        """The authority in which a role is needed for that part, if any."""


_roles: Roles


def use(roles: Roles) -> None:
    global _roles
    _roles = roles


def unheld(requests: QuerySet[Request], under_way: QuerySet[Request], limit: int) -> list[Request]:
    """The first of those requests that no removal among `under_way` holds back."""
    held = _being_removed(under_way)
    if not held:
        return list(requests[:limit])
    wallets = {wallet for wallet, _authority in held}

    def is_free(request: Request) -> bool:
        part = request.next_part() if request.signer in wallets else None
        return not part or (request.signer, _roles.authority_of(part.unpacked())) not in held

    return list(islice(filter(is_free, requests.iterator(limit)), limit))


def _being_removed(under_way: QuerySet[Request]) -> set[tuple[str, int | None]]:
    """Each wallet that is losing a role, with the role's authority."""
    held: set[tuple[str, int | None]] = set()
    removals = under_way.exclude(removes=[]).order_by("accepted")
    admins = _roles.admins() if removals.exists() else set()
    for request in removals.filter(signer__in={wallet for wallet, _authority in admins}):
        for part in _removing_parts(request):
            authority = _roles.authority_of(part)
            # Of two admins who remove each other, the first to sign wins.
            may_remove = (request.signer, authority) in admins - held
            if may_remove and part.act.removed != request.signer and _roles.takes_a_role(part.act):
                held.add((part.act.removed, authority))
    return held


def _removing_parts(request: Request) -> Iterator[ActPart]:
    for stored in request.parts.filter(transaction="", function=ActPart.function):
        part = stored.unpacked()
        if isinstance(part, ActPart) and part.act.kind in REMOVALS:
            yield part

"""Holds back a wallet's requests while a request to remove its role is on the way to the chain.

The removal then overtakes them. Only a removal that its signer may make counts, and only within
that authority. Otherwise anyone could stop anyone's work by announcing a removal that never comes.
"""

from collections.abc import Iterator
from itertools import islice
from typing import Protocol

from django.db.models import QuerySet

from apps.ledger.models import Request
from apps.ledger.outbox import REMOVALS
from apps.ledger.parts import Act, ActPart, Part


class Roles(Protocol):
    """The questions about admins and curators that the ledger asks of the apps that keep roles."""

    def admins(self) -> set[tuple[str, int]]:
        """Returns the wallet and authority id of each admin who may act now."""

    def takes_a_role(self, act: Act) -> bool:
        """Tells whether the wallet that an act removes from a role has that role now."""

    def authority_of(self, part: Part) -> int | None:
        """Returns the id of the authority in which a part's signer needs a role, or None."""


_roles: Roles


def use(roles: Roles) -> None:
    """Sets the object that the ledger asks about admins' and curators' roles."""
    global _roles
    _roles = roles


def unheld(requests: QuerySet[Request], under_way: QuerySet[Request], limit: int) -> list[Request]:
    """Returns the first `limit` requests that are not held back by their signer's coming removal.

    The removals are looked for among the requests in `under_way`.
    """
    held = _being_removed(under_way)
    if not held:
        return list(requests[:limit])
    wallets = {wallet for wallet, _authority in held}

    def is_free(request: Request) -> bool:
        part = request.next_part() if request.signer in wallets else None
        return not part or (request.signer, _roles.authority_of(part.unpacked())) not in held

    return list(islice(filter(is_free, requests.iterator(limit)), limit))


def _being_removed(under_way: QuerySet[Request]) -> set[tuple[str, int | None]]:
    """Returns each wallet that a pending request removes from a role, with the role's authority."""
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
    """Yields a request's unapplied parts that change admins or curators, and so may remove one."""
    for stored in request.parts.filter(transaction="", function=ActPart.function):
        part = stored.unpacked()
        if isinstance(part, ActPart) and part.act.kind in REMOVALS:
            yield part

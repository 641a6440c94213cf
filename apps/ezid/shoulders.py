"""Tells a real shoulder in a granted range from a slip, since any name minted on it is for good."""

import re

from apps.identifiers import noid
from apps.records.models import Record
from apps.resolver.models import Move
from apps.sections.models import Namespace
from apps.service_accounts.models import Service

# The convention of EZID and NOID: a shoulder is some letters and then one digit.
_CONVENTIONAL = re.compile("[0-9a-z]+/[a-z]*[0-9]")


def is_real(shoulder: str, namespace: Namespace) -> bool:
    """Tells whether a shoulder is the range itself, one that its admin listed, or one in use."""
    if shoulder == namespace.start or shoulder in Move.of(namespace).shoulders:
        return True
    on_it = Record.objects.filter(noid__startswith=shoulder)
    if _CONVENTIONAL.fullmatch(shoulder):
        return on_it.exists()
    # Any other text may start some name by chance, so a client must have minted on it here.
    minted_here = f"^{re.escape(shoulder)}[{noid.ALPHABET}]{{{noid.BLADE_LENGTH + 2}}}$"
    by_clients = on_it.filter(owner__in=Service.objects.values("wallet"))
    return by_clients.filter(noid__regex=minted_here).exists()

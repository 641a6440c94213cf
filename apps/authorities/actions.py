from collections.abc import Mapping

from django.utils.translation import gettext as _

from apps.authorities.models import Authority, Governor
from apps.identifiers import dagjson
from apps.ledger.models import Registry
from apps.ledger.outbox import Plan
from apps.ledger.parts import Act, ActKind, ActPart
from apps.ledger.refusals import AuthoritySuspended, NotPermitted


def propose_admission(signer: str, prefix: str, admin: str, details: Mapping[str, str]) -> Plan:
    if not Governor.objects.filter(wallet=signer).exists():
        raise NotPermitted
    act = Act(
        ActKind.ADMIT_AUTHORITY,
        added=admin,
        naan=Registry.objects.get().naan.encode(),
        prefix=prefix.encode(),
        details=dagjson.encode(dict(details)),
    )
    return Plan(signer, "admit", _("Admit %s") % details["name"], [ActPart(act)])


def check_admin(wallet: str, authority: Authority) -> None:
    if not authority.admins.filter(wallet=wallet).exists():
        raise NotPermitted
    if authority.suspended:
        raise AuthoritySuspended

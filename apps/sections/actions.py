from django.utils.translation import gettext as _

from apps.authorities.actions import check_admin
from apps.authorities.models import Authority
from apps.identifiers import dagjson
from apps.ledger.abi import ZERO_ADDRESS
from apps.ledger.outbox import Plan
from apps.ledger.parts import Act, ActKind, ActPart
from apps.ledger.refusals import AuthoritySuspended, NotPermitted
from apps.sections.models import Section


def create_section(
    signer: str, authority: Authority, prefix: str, name: str, curator: str = ZERO_ADDRESS
) -> Plan:
    check_admin(signer, authority)
    act = Act(
        ActKind.CREATE_SECTION,
        subject=authority.id,
        added=curator,
        prefix=prefix.encode(),
        details=dagjson.encode({"name": name}),
    )
    return Plan(signer, "create section", _("Create the section %s") % name, [ActPart(act)])


def check_writer(wallet: str, section_id: int) -> None:
    section = Section.objects.served_by(wallet).filter(id=section_id).first()
    if not section:
        raise NotPermitted
    if section.authority.suspended:
        raise AuthoritySuspended

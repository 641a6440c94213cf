"""Tells the ledger who may remove whom. See `apps.ledger.held_requests`."""

from apps.authorities.models import Admin
from apps.ledger.parts import Act, ActKind, Part, RecordsPart
from apps.sections.models import Curator, Section


class RolesInTheCopy:
    def admins(self) -> set[tuple[str, int]]:
        active = Admin.objects.filter(authority__suspended=False)
        return set(active.values_list("wallet", "authority"))

    def takes_a_role(self, act: Act) -> bool:
        if act.kind == ActKind.CHANGE_ADMINS:
            return Admin.objects.filter(authority=act.subject, wallet=act.removed).exists()
        return Curator.objects.filter(section=act.subject, wallet=act.removed).exists()

    def authority_of(self, part: Part) -> int | None:
        """Follows `govern` in contracts/acts.vy."""
        if isinstance(part, RecordsPart):
            section = part.section
        elif ActKind.DESCRIBE_SECTION <= part.act.kind <= ActKind.CANCEL_INVITATION:
            section = part.act.subject
        elif ActKind.DESCRIBE_AUTHORITY <= part.act.kind <= ActKind.CREATE_SECTION:
            return part.act.subject
        else:
            return None
        return Section.objects.filter(id=section).values_list("authority", flat=True).first()

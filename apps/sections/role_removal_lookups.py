"""Looks up roles for the ledger, which holds back the requests of a key that is being removed.

See `apps.ledger.role_removal_holds`.
"""

from apps.authorities.models import Admin
from apps.ledger.parts import Act, ActKind, Part, RecordsPart
from apps.sections.models import Curator, Section


class RolesInTheCopy:
    """Answers the ledger's questions about admins and curators from the database."""

    def admins(self) -> set[tuple[str, int]]:
        """Returns (wallet, authority id) for each admin whose authority is not suspended."""
        active = Admin.objects.filter(authority__suspended=False)
        return set(active.values_list("wallet", "authority"))

    def takes_a_role(self, act: Act) -> bool:
        """Tells whether the wallet that an act removes as admin or curator has that role now."""
        if act.kind == ActKind.CHANGE_ADMINS:
            return Admin.objects.filter(authority=act.subject, wallet=act.removed).exists()
        return Curator.objects.filter(section=act.subject, wallet=act.removed).exists()

    def authority_of(self, part: Part) -> int | None:
        """Returns the id of the authority in which a request's part needs a role, or None.

        The ranges of acts follow `govern` in contracts/acts.vy.
        """
        if isinstance(part, RecordsPart):
            section = part.section
        elif ActKind.DESCRIBE_SECTION <= part.act.kind <= ActKind.CANCEL_INVITATION:
            section = part.act.subject
        elif ActKind.DESCRIBE_AUTHORITY <= part.act.kind <= ActKind.CREATE_SECTION:
            return part.act.subject
        else:
            return None
        return Section.objects.filter(id=section).values_list("authority", flat=True).first()

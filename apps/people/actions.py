"""Plans an admin's approval of an application, and the replacement of a lost key."""

from django.utils.translation import gettext as _

from apps.accounts.wallet_addresses import fingerprint
from apps.authorities import actions as authorities
from apps.authorities.models import Authority
from apps.ledger.outbox import Plan
from apps.ledger.parts import Act, ActKind
from apps.ledger.refusals import HasRole, LacksRole
from apps.people.models import Application
from apps.sections import actions as sections
from apps.sections.models import Curator


def approve(signer: str, application: Application) -> Plan:
    """Returns the plan that makes an applicant the curator or admin that they asked to be."""
    if application.section:
        return sections.add_curator(signer, application.section, application.wallet)
    assert application.authority, "The governors answer the rest, by a proposal."
    return authorities.add_admin(signer, application.authority, application.wallet)


def replace_key(signer: str, authority: Authority, old: str, new: str) -> Plan:
    """Plans moving all of a key's roles in an authority to a new key, with one signature."""
    authorities.check_admin(signer, authority)
    if old == new:
        raise HasRole(_("The new key must be another one than the lost key."))
    curated = Curator.objects.filter(section__authority=authority, wallet=old)
    acts = [Act(ActKind.CHANGE_CURATORS, each.section_id, new, old) for each in curated]
    if authority.has_admin(old):
        change = Act(ActKind.CHANGE_ADMINS, authority.id, new, old)
        # The admin's role moves first, so that a thief cannot act between the parts. But a signer
        # who replaces their own key needs that role to the end, so then it moves last.
        acts.insert(len(acts) if old == signer else 0, change)
    if not acts:
        raise LacksRole(field="old")
    words = {"old": fingerprint(old), "new": fingerprint(new), "place": authority.name}
    return Plan.of_acts(signer, _("Replace key %(old)s by %(new)s at %(place)s") % words, *acts)


def members_of(authority: Authority) -> list[str]:
    """Returns the wallets of an authority's admins and curators, each once, admins first."""
    curators = Curator.objects.filter(section__authority=authority)
    wallets = [each.wallet for each in authority.admins.all()] + [each.wallet for each in curators]
    return list(dict.fromkeys(wallets))

"""Checks whether a governors' motion could be carried now.

The checks repeat the contracts' rules, so that the portal can refuse in plain words.
"""

import re

from django.utils.translation import gettext as _

from apps.authorities import prefixes
from apps.authorities.actions import check_change
from apps.authorities.models import Authority, Governor, Threshold
from apps.identifiers import ark, noid
from apps.ledger import refusals
from apps.ledger.abi import ZERO_ADDRESS
from apps.ledger.models import Registry
from apps.ledger.parts import Act, ActKind
from apps.sections.models import Namespace, Section

MAX_GOVERNORS = 64
_NAMESPACE_PREFIX = re.compile("[A-Za-z0-9=~*+@_$%./]{0,32}")


def check(act: Act) -> None:
    """Refuses a governors' act that the contracts would reject now, or that changes nothing."""
    naan = act.naan.decode(errors="replace")
    prefix = act.prefix.decode(errors="replace")
    if act.kind == ActKind.ADMIT_AUTHORITY:
        _check_admission(naan, prefix)
    elif act.kind == ActKind.CHANGE_GOVERNORS:
        _check_governors(act)
    elif act.kind == ActKind.GRANT_NAMESPACE:
        _check_grant(act.subject, naan, prefix)
    elif not (authority := Authority.objects.filter(id=act.subject).first()):
        raise refusals.NoSuchAuthority
    elif act.kind == ActKind.SUSPEND_AUTHORITY and authority.suspended:
        raise refusals.NothingToChange(_("The institution is suspended already."))
    elif act.kind == ActKind.REINSTATE_AUTHORITY and not authority.suspended:
        raise refusals.NothingToChange(_("The institution is not suspended."))
    if act.kind in (ActKind.ADMIT_AUTHORITY, ActKind.REPLACE_ADMINS) and act.added == ZERO_ADDRESS:
        raise refusals.NeedsAdmin


def _check_admission(naan: str, prefix: str) -> None:
    """Refuses to admit an authority whose NAAN or prefix is malformed or not free to use.

    A NAAN is not free if names that the authority would mint are granted as existing ARKs.
    """
    _check_naan(naan)
    granted = Namespace.objects.filter(start__startswith=f"{naan}/")
    if any(_could_overlap_minted_names(each.start.removeprefix(f"{naan}/")) for each in granted):
        message = _("Names that it would mint under this NAAN are granted as existing ARKs.")
        raise refusals.NamespacesOverlap(message, "naan")
    taken = set(Authority.objects.values_list("prefix", flat=True))
    prefixes.check(prefix, Registry.objects.get().authority_prefix_length, taken)


def _check_governors(act: Act) -> None:
    """Refuses a change that would leave too many governors, or too few for the threshold.

    Also refuses to add a present governor, or to remove a wallet that is not one.
    """
    governors = set(Governor.objects.values_list("wallet", flat=True))
    check_change(governors, act.added, act.removed)
    joined = governors | {act.added} - {ZERO_ADDRESS}
    if len(joined) > MAX_GOVERNORS:
        raise refusals.TooManyGovernors
    left = len(joined - {act.removed})
    if not left:
        raise refusals.ThresholdOutOfReach(_("The last governor cannot be removed."))
    if (act.threshold or Threshold.now()) > left:
        message = _("There would be %s governors, so a proposal cannot need more approvals.")
        raise refusals.ThresholdOutOfReach(message % left, "threshold")


def _check_grant(section: int, naan: str, prefix: str) -> None:
    """Refuses to grant a range of existing ARKs that is malformed, or to a closed section.

    Also refuses a range that overlaps another grant, or names that the consortium could mint.
    """
    if not Section.objects.filter(id=section, closed=False).exists():
        raise refusals.SectionClosed(field="section")
    _check_naan(naan)
    if not _NAMESPACE_PREFIX.fullmatch(prefix):
        message = _("A prefix is up to 32 letters and digits, and any of = ~ * + @ _ $ % . /")
        raise refusals.BadPrefix(message, "prefix")
    if Authority.mints_under(naan) and _could_overlap_minted_names(prefix):
        message = _("The consortium could mint names that start like this. Give a longer prefix.")
        raise refusals.NamespacesOverlap(message, "prefix")
    start = f"{naan}/{prefix}"
    for rival in Namespace.objects.filter(start__startswith=f"{naan}/"):
        if any(a != b for a, b in zip(start.lower(), rival.start.lower(), strict=False)):
            continue
        words = {"range": ark.label(rival.start), "section": rival.section.name}
        message = _("This overlaps %(range)s…, which is granted to %(section)s.") % words
        raise refusals.NamespacesOverlap(message, "prefix")


def _check_naan(naan: str) -> None:
    if not ark.NAAN.fullmatch(naan):
        raise refusals.BadNaan(field="naan")


def _could_overlap_minted_names(prefix: str) -> bool:
    """Tells whether a name that starts with the prefix could also start with a section's shoulder.

    Every possible shoulder counts: an authority's letters, a section's letters and a "3".
    """
    registry = Registry.objects.get()
    letters = registry.authority_prefix_length + registry.section_prefix_length
    is_lettered = set(prefix[:letters].lower()) <= set(noid.LETTERS)
    return is_lettered and prefix[letters : letters + 1] in ("", "3")

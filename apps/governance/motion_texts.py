"""Describes in words a motion, which is the change that a proposal puts to the governors.

A governor can write a motion straight to the contract, so it may hold anything.
"""

from dataclasses import dataclass, field

from django.utils.translation import gettext as _

from apps.authorities import details
from apps.authorities.models import Authority
from apps.identifiers import ark
from apps.ledger.abi import ZERO_ADDRESS
from apps.ledger.parts import Act, ActKind
from apps.people.names import Names, label
from apps.sections.models import Section


@dataclass(frozen=True)
class Motion:
    """A proposed change as the governors read it: its title, facts, effect and wallets."""

    title: str
    """A one-line summary of the motion. It names no person, so it can go on the chain."""
    facts: list[tuple[str, str]] = field(default_factory=list)
    """A label and a value for everything that carrying the motion would set."""
    effect: str = ""
    wallets: list[str] = field(default_factory=list)
    """The full addresses that the motion appoints or removes. A fingerprint is only a start."""


def read(act: Act, names: Names) -> Motion:
    """Describes a proposed act in words, calling each wallet by its name in `names`."""
    naan = _decode_ascii(act.naan)
    prefix = _decode_ascii(act.prefix)
    if act.kind == ActKind.ADMIT_AUTHORITY:
        described = details.read(act.details)
        facts = [(str(details.LABELS[name]), text) for name, text in described.items() if text]
        facts += [(_("ARKs start with"), ark.label(f"{naan}/{prefix}"))]
        facts += [(_("First admin"), label(act.added, names))]
        return Motion(_("Admit %s") % (described["name"] or prefix), facts, wallets=[act.added])
    if act.kind == ActKind.CHANGE_GOVERNORS:
        return _governors_motion(act, names)
    if act.kind == ActKind.GRANT_NAMESPACE:
        section = Section.objects.filter(id=act.subject).first()
        words = {"range": ark.label(f"{naan}/{prefix}"), "section": _subject_name(section, act)}
        facts = [(_("Institution"), _subject_name(section.authority, act))] if section else []
        effect = _("The section can register ARKs that start like this. A grant is for good.")
        return Motion(_("Grant %(range)s… to %(section)s") % words, facts, effect)
    return _authority_motion(act, names)


def _authority_motion(act: Act, names: Names) -> Motion:
    """Describes a motion to suspend an authority, reinstate it or replace its admins."""
    authority = _subject_name(Authority.objects.filter(id=act.subject).first(), act)
    if act.kind == ActKind.SUSPEND_AUTHORITY:
        effect = _("It can change nothing until it is reinstated. Its ARKs keep working.")
        return Motion(_("Suspend %s") % authority, effect=effect)
    if act.kind == ActKind.REINSTATE_AUTHORITY:
        return Motion(_("Reinstate %s") % authority, effect=_("It can make changes again."))
    return Motion(
        _("Give %s a new admin") % authority,
        [(_("New admin"), label(act.added, names))],
        _(
            "All its present admins are removed. Its sections, curators and records stay. "
            "Their tokens and scheduled harvests stop until the new admin confirms them."
        ),
        [act.added],
    )


def _governors_motion(act: Act, names: Names) -> Motion:
    """Describes a motion to add, remove or replace a governor, or to change the threshold."""
    adds = act.added != ZERO_ADDRESS
    removes = act.removed != ZERO_ADDRESS
    facts: list[tuple[str, str]] = []
    wallets: list[str] = []
    if adds:
        facts.append((_("Joins"), label(act.added, names)))
        wallets.append(act.added)
    if removes:
        facts.append((_("Leaves"), label(act.removed, names)))
        wallets.append(act.removed)
    if act.threshold:
        facts.append((_("Approvals needed"), str(act.threshold)))
    titles = {
        (True, True): _("Replace a governor"),
        (True, False): _("Add a governor"),
        (False, True): _("Remove a governor"),
        (False, False): _("Change the approvals that a proposal needs"),
    }
    return Motion(titles[adds, removes], facts, wallets=wallets)


def _subject_name(subject: Authority | Section | None, act: Act) -> str:
    """Returns an authority's or section's name, or its number in the act if it does not exist.

    The name is followed by the prefix or shoulder, since two may have the same name.
    """
    if not subject:
        return f"#{act.subject}"
    letters = subject.shoulder if isinstance(subject, Section) else subject.prefix
    return f"{subject.name} ({letters})"


def _decode_ascii(data: bytes) -> str:
    """Decodes bytes as ASCII, with a replacement character for each NUL or non-ASCII byte."""
    return data.decode("ascii", errors="replace").replace("\0", "\ufffd")

"""A motion in words. A governor can write one straight to the contract, so it may hold anything."""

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
    title: str
    """Fit to go on the chain: it names no person."""
    facts: list[tuple[str, str]] = field(default_factory=list)
    """Everything that carrying it would set."""
    effect: str = ""
    wallets: list[str] = field(default_factory=list)
    """Those that it appoints or removes, whole: a fingerprint is only the start of one."""


def read(act: Act, names: Names) -> Motion:
    naan, prefix = _text(act.naan), _text(act.prefix)
    if act.kind == ActKind.ADMIT_AUTHORITY:
        described = details.read(act.details)
        facts = [(str(details.LABELS[name]), text) for name, text in described.items() if text]
        facts += [(_("ARKs start with"), ark.label(f"{naan}/{prefix}"))]
        facts += [(_("First admin"), label(act.added, names))]
        return Motion(_("Admit %s") % (described["name"] or prefix), facts, wallets=[act.added])
    if act.kind == ActKind.CHANGE_GOVERNORS:
        return _of_governors(act, names)
    if act.kind == ActKind.GRANT_NAMESPACE:
        section = Section.objects.filter(id=act.subject).first()
        words = {"range": ark.label(f"{naan}/{prefix}"), "section": _name(section, act)}
        facts = [(_("Institution"), _name(section.authority, act))] if section else []
        effect = _("The section can register ARKs that start like this. A grant is for good.")
        return Motion(_("Grant %(range)s… to %(section)s") % words, facts, effect)
    return _of_authority(act, names)


def _of_authority(act: Act, names: Names) -> Motion:
    authority = _name(Authority.objects.filter(id=act.subject).first(), act)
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


def _of_governors(act: Act, names: Names) -> Motion:
    adds, removes = act.added != ZERO_ADDRESS, act.removed != ZERO_ADDRESS
    facts = [(_("Joins"), label(act.added, names))] * adds
    facts += [(_("Leaves"), label(act.removed, names))] * removes
    facts += [(_("Approvals needed"), str(act.threshold))] * bool(act.threshold)
    titles = {
        (True, True): _("Replace a governor"),
        (True, False): _("Add a governor"),
        (False, True): _("Remove a governor"),
        (False, False): _("Change the approvals that a proposal needs"),
    }
    wallets = [act.added] * adds + [act.removed] * removes
    return Motion(titles[adds, removes], facts, wallets=wallets)


def _name(subject: Authority | Section | None, act: Act) -> str:
    """With its letters, since two may have one name."""
    if not subject:
        return f"#{act.subject}"
    return (
        f"{subject.name} ({subject.shoulder if isinstance(subject, Section) else subject.prefix})"
    )


def _text(data: bytes) -> str:
    return data.decode("ascii", errors="replace").replace("\0", "\ufffd")

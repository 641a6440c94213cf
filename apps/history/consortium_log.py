"""Puts the change log of the consortium, an authority or a section into words for a page."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from django.db.models import Q, QuerySet
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from apps.authorities.details import LABELS
from apps.authorities.models import Authority
from apps.governance import motion_texts
from apps.history.models import LogEntry
from apps.people.names import Names, label
from apps.records.differences import Difference
from apps.sections.models import Section

# Headlines are keyed by an entry's kind, then by which of its details are present and true.
HEADLINES: dict[str, Mapping[str, Any]] = {
    "GovernorsChanged": {
        "added removed": _("%(added)s replaced %(removed)s as a governor"),
        "added": _("%(added)s became a governor"),
        "removed": _("%(removed)s left the governors"),
        "": _("The approvals that a proposal needs were set"),
    },
    "ProposalMade": {"": _("Proposed: %(motion)s")},
    "ProposalApproved": {"": _("Approved: %(motion)s")},
    "ApprovalWithdrawn": {"": _("Approval withdrawn: %(motion)s")},
    "AuthorityDescribed": {
        "before": _("The details of %(authority)s were changed"),
        "": _("%(authority)s was admitted to the consortium"),
    },
    "SuspensionChanged": {
        "suspended": _("%(authority)s was suspended"),
        "": _("%(authority)s was reinstated"),
    },
    "AdminsReplaced": {"": _("%(admin)s became the only admin of %(authority)s")},
    "AdminsChanged": {
        "added removed": _("%(added)s replaced %(removed)s as an admin"),
        "added": _("%(added)s became an admin"),
        "removed": _("%(removed)s stopped being an admin"),
    },
    "SectionDescribed": {
        "before": _("%(section)s was renamed"),
        "": _("%(section)s was created"),
    },
    "ClosureChanged": {"closed": _("%(section)s was closed"), "": _("%(section)s was reopened")},
    "CuratorsChanged": {
        "added removed": _("%(added)s replaced %(removed)s as a curator of %(section)s"),
        "added": _("%(added)s became a curator of %(section)s"),
        "removed": _("%(removed)s stopped being a curator of %(section)s"),
    },
    "InvitationMade": {"": _("A curator was invited to %(section)s")},
    "InvitationEnded": {
        "accepted": _("An invitation to %(section)s was accepted"),
        "": _("An invitation to %(section)s was cancelled"),
    },
    "NamespaceGranted": {"": _("%(section)s was granted the ARKs in ark:/%(naan)s/%(prefix)s…")},
    "TRANSFER": {"": _("%(section)s transferred %(records)s to %(receiver)s")},
    "OFFER": {"": _("%(section)s offered %(records)s to %(receiver)s")},
    "TAKE_BACK": {"": _("%(section)s took back its offer of %(records)s to %(receiver)s")},
    "ACCEPT": {"": _("%(receiver)s accepted %(records)s from %(section)s")},
    "DECLINE": {"": _("%(receiver)s declined %(records)s from %(section)s")},
}
ROW_LABELS = LABELS | {"threshold": _("Approvals needed")}


@dataclass(frozen=True)
class Line:
    """A change log entry, ready to show: its headline, and a row for each changed detail."""

    entry: LogEntry
    headline: str
    rows: list[tuple[str, Difference]]

    @property
    def wallets(self) -> list[str]:
        """Returns the wallets that this log entry gave a role to or took one from."""
        return list(_wallets(self.entry).values())


def of(subject: Authority | Section | None) -> QuerySet[LogEntry]:
    """Returns the change log entries of an authority or a section, newest first.

    With no subject it returns the consortium's entries: all that the governors did.
    """
    if isinstance(subject, Section):
        concerned = Q(section=subject) | Q(receiver=subject)
    elif subject:
        concerned = Q(authority=subject) | Q(receiver__in=subject.sections.all())
    else:
        concerned = Q(authority=None) | Q(proposal__isnull=False)
    related = "authority", "section", "receiver", "proposal"
    return LogEntry.objects.filter(concerned).select_related(*related)


def lines(entries: Iterable[LogEntry], names: Names) -> list[Line]:
    """Turns change log entries into lines to show, calling wallets by the given names."""
    return [Line(entry, _headline(entry, names), _rows(entry)) for entry in entries]


def _headline(entry: LogEntry, names: Names) -> str:
    """Returns the translated sentence that says what happened in a change log entry."""
    details = entry.details | entry.details.get("after", {})
    sentence = next(
        sentence
        for needs, sentence in HEADLINES[entry.kind].items()
        if all(details.get(name) for name in needs.split())
    )
    count = len(details.get("noids", ()))
    words = details | {
        **{key: label(wallet, names) for key, wallet in _wallets(entry).items()},
        "authority": entry.authority and entry.authority.name,
        "section": entry.section and entry.section.name,
        "receiver": entry.receiver and entry.receiver.name,
        "motion": entry.proposal and motion_texts.read(entry.proposal.act, names).title,
        "records": ngettext("%s record", "%s records", count) % count,
    }
    return str(capfirst(str(sentence) % words))


def _rows(entry: LogEntry) -> list[tuple[str, Difference]]:
    """Returns a label and the old and new text for each detail that a log entry changed."""
    if not entry.signer:
        return []  # founders are seated one by one, so the threshold on the way means nothing
    before = entry.details.get("before", {})
    after = entry.details.get("after", {})
    texts = {name: (before.get(name, ""), after.get(name, "")) for name in ROW_LABELS}
    return [
        (str(ROW_LABELS[name]), Difference(name, str(old) or None, str(new) or None))
        for name, (old, new) in texts.items()
        if old != new
    ]


def _wallets(entry: LogEntry) -> dict[str, str]:
    """Returns the wallets that a log entry names, keyed by "added", "admin" and "removed"."""
    details = entry.details.get("after", entry.details)
    return {key: details[key] for key in ("added", "admin", "removed") if key in details}

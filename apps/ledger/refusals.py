"""Reasons to refuse a change, in the words of the person who asked for it."""

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

# The contracts' revert reasons, and "lost", which is the outbox's own.
MESSAGES = {
    "expired": gettext_lazy("Your signature ran out before the change could be registered."),
    "bad signature": gettext_lazy("The signature does not match the change or your key."),
    "already applied": gettext_lazy("This was registered already, by an earlier submission."),
    "wrong part": gettext_lazy("An earlier submission of this change is partly registered."),
    "not permitted": gettext_lazy(
        "You are not allowed to make this change. Ask your institution's admin for access."
    ),
    "authority suspended": gettext_lazy(
        "Your institution is suspended from the consortium, so it cannot make changes."
    ),
    "section closed": gettext_lazy("This section is closed, so it takes no new records."),
    "no such record": gettext_lazy("No record has this ARK."),
    "stale version": gettext_lazy("A colleague changed this record first."),
    "wrong status": gettext_lazy("The record's present status does not allow this change."),
    "lost": gettext_lazy("Your wallet's transaction did not go through."),
}
# Signing the same change again cannot mend these.
FINAL = {"already applied", "wrong part", "stale version"}


def explain(reason: str) -> str:
    return str(MESSAGES.get(reason) or _("The registry refused the change: %s.") % reason)


class Refusal(Exception):
    """What the portal refuses before asking the contract, which would refuse it too."""

    reason: str

    def __str__(self) -> str:
        return super().__str__() or explain(self.reason)


class NotPermitted(Refusal):
    reason = "not permitted"


class AuthoritySuspended(NotPermitted):
    reason = "authority suspended"


class SectionClosed(NotPermitted):
    reason = "section closed"


class NoSuchRecord(Refusal):
    reason = "no such record"


class StaleVersion(Refusal):
    reason = "stale version"


class WrongStatus(Refusal):
    reason = "wrong status"


class BadSignature(Refusal):
    reason = "bad signature"


class Expired(Refusal):
    reason = "expired"


class NonceUsed(Refusal):
    reason = "already applied"

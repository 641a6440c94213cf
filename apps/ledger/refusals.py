"""Defines the reasons to refuse a change, each with an exception or a message for the user."""

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

# The contracts' revert reasons, then the portal's own.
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
    "bad target": gettext_lazy("The section or record that you chose can no longer take this."),
    "giver suspended": gettext_lazy("The institution that offered this record is suspended."),
    "name taken": gettext_lazy("This ARK is registered already."),
    "outside the namespace": gettext_lazy("This ARK is not in a range granted to this section."),
    "nothing to change": gettext_lazy("Nothing has changed, so there is nothing to register."),
    "prefix taken": gettext_lazy("These letters are taken. Choose others."),
    "bad prefix": gettext_lazy(
        "The prefix has a character that it cannot have, or a wrong length."
    ),
    "bad naan": gettext_lazy("A NAAN is up to 16 digits or consonants, such as 12345."),
    "namespaces overlap": gettext_lazy(
        "Some of these ARKs are granted already, or are names that the consortium could mint."
    ),
    "no such authority": gettext_lazy("The consortium has no such institution."),
    "already has the role": gettext_lazy("This key has that role already."),
    "does not have the role": gettext_lazy("This key no longer has that role."),
    "needs an admin": gettext_lazy("An institution needs an admin. Add another one first."),
    "threshold out of reach": gettext_lazy(
        "That would leave fewer governors than the approvals that a proposal needs."
    ),
    "too many governors": gettext_lazy("A consortium can have 64 governors at most."),
    "proposal closed": gettext_lazy("This proposal has been carried already, or has expired."),
    "no such invitation": gettext_lazy(
        "This invitation has been used, was cancelled or has expired. Ask for a new one."
    ),
    "repeated record": gettext_lazy("One request can change a record only once."),
    "renamed": gettext_lazy(
        "The record got another ARK, so this change was stopped. Make it again."
    ),
    "recovering": gettext_lazy(
        "This record's last change is still being registered. Try again in a minute."
    ),
    "too large": gettext_lazy("It is too large for the registry to take at once. Split it."),
    "cancelled": gettext_lazy("It was cancelled."),
    "lost": gettext_lazy("Your wallet's transaction did not go through."),
}
# Signing the same change again cannot mend these.
FINAL = {
    "already applied",
    "wrong part",
    "stale version",
    "name taken",
    "prefix taken",
    "namespaces overlap",
    "proposal closed",
    "no such invitation",
    "cancelled",
    "renamed",
    "too large",
}


def explain(reason: str) -> str:
    """Returns the translated message that tells a user why a change was refused for this reason."""
    return str(MESSAGES.get(reason) or _("The registry refused the change: %s.") % reason)


class Refusal(Exception):
    """Raised when a change is refused. It has a reason, a message, and any form field at fault.

    The portal mostly raises it before asking the contract, which would refuse the change too.
    """

    reason: str = "refused"

    def __init__(self, message: str = "", field: str | None = None) -> None:
        super().__init__(message)
        self.field = field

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


class Recovering(Refusal):
    """Raised for a change to a record whose last change the chain lost, and is being sent again."""

    reason = "recovering"


class WrongStatus(Refusal):
    reason = "wrong status"


class BadSignature(Refusal):
    reason = "bad signature"


class Expired(Refusal):
    reason = "expired"


class NonceUsed(Refusal):
    """Raised when a request's nonce has already been used for other changes."""

    reason = "already applied"


class NothingToChange(Refusal):
    reason = "nothing to change"


class RepeatedRecord(Refusal):
    reason = "repeated record"


class BadTarget(Refusal):
    """Raised when the section or record chosen to receive a transfer or a merge cannot take it."""

    reason = "bad target"


class NameTaken(Refusal):
    reason = "name taken"


class OutsideNamespace(Refusal):
    reason = "outside the namespace"


class PrefixTaken(Refusal):
    reason = "prefix taken"


class BadPrefix(Refusal):
    reason = "bad prefix"


class BadNaan(Refusal):
    reason = "bad naan"


class NamespacesOverlap(Refusal):
    reason = "namespaces overlap"


class NoSuchAuthority(Refusal):
    reason = "no such authority"


class HasRole(Refusal):
    reason = "already has the role"


class LacksRole(Refusal):
    reason = "does not have the role"


class NeedsAdmin(Refusal):
    reason = "needs an admin"


class ThresholdOutOfReach(Refusal):
    reason = "threshold out of reach"


class TooManyGovernors(Refusal):
    reason = "too many governors"


class ProposalClosed(Refusal):
    reason = "proposal closed"


class NoSuchInvitation(Refusal):
    reason = "no such invitation"


class TooLarge(Refusal):
    reason = "too large"


class GiverSuspended(Refusal):
    """Raised when the institution that offered a record is suspended."""

    reason = "giver suspended"


class Refused(Refusal):
    """Raised for a change that has already failed, with the reason, such as the contract gave."""

    def __init__(self, reason: str) -> None:
        super().__init__()
        self.reason = reason

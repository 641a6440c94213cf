"""Passes drafts between people: to be checked, back again, to a new key, or to their section.

One person holds a draft at a time. The contract's nonces are each signer's own, so they cannot stop
two people from both publishing it. Whoever gives a draft up therefore loses what they had prepared.
"""

from uuid import UUID

from django.db import transaction
from django.db.models import Exists, OuterRef
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts.models import Account
from apps.authorities.models import Admin
from apps.ledger import locks, outbox
from apps.ledger.models import Request
from apps.ledger.refusals import NotPermitted, Refusal
from apps.people.models import Appointment
from apps.records.models import LISTED, Draft, DraftQuerySet, Record
from apps.sections.models import Curator, Section

MAX_NOTE = 2000
# How often a key may have been replaced in a row, and its drafts still follow.
MAX_REPLACEMENTS = 10
MAX_PUBLISHED = 5
Handover = Draft.Handover


class HandedOver(Refusal):
    """Refuses to work on a draft that has passed to someone else."""

    def __str__(self) -> str:
        return _("This draft is with a colleague now. Your desk shows where it is.")


class BeingRegistered(Refusal):
    """Refuses to pass on a draft that is submitted, or whose ARK is still being reserved."""

    def __str__(self) -> str:
        return _("This draft has been signed and sent, so it cannot change hands now.")


@transaction.atomic
def offer(draft_id: UUID, holder: Account, note: str) -> None:
    """Hands a draft to its section, for any colleague to check."""
    draft = _locked(Draft.objects.held_by(holder), draft_id)
    if not draft.section.is_served_by(holder.address):
        raise NotPermitted
    if not draft.edits:
        raise Refusal(_("There is nothing to check yet. Fill in the form first."))
    if draft.handover != Handover.TAKEN:
        draft.author = holder.address
    _leave_note(draft, holder, note)
    _move(draft, holder, Handover.OFFERED)


@transaction.atomic
def take(draft_id: UUID, taker: Account) -> Draft:
    """Gives a waiting draft to a colleague, or a handed one back to its author, and returns it."""
    draft = _locked(Draft.objects.all(), draft_id)
    is_author = draft.author == taker.address and draft.handover != Handover.LEFT
    if draft.account == taker and draft.handover not in Draft.WAITING:
        return draft  # a second click
    if not draft.section.is_served_by(taker.address):
        raise NotPermitted
    if draft.handover not in Draft.WAITING and not (is_author and draft.handover == Handover.TAKEN):
        raise HandedOver
    is_checking = draft.handover == Handover.OFFERED and not is_author
    _move(draft, taker, Handover.TAKEN if is_checking else Handover.NONE)
    return draft


@transaction.atomic
def hand_back(draft_id: UUID, checker: Account, note: str) -> None:
    """Returns a draft that was being checked to its author, with any changes and a note."""
    draft = _locked(Draft.objects.held_by(checker).filter(handover=Handover.TAKEN), draft_id)
    _leave_note(draft, checker, note)
    _move(draft, _account(draft.author), Handover.RETURNED)


def waiting_in(sections: list[int], wallet: str) -> DraftQuerySet:
    """Returns the drafts of some sections that wait for this wallet, or any other, to open them."""
    waiting = Draft.objects.filter(section__in=sections, handover__in=Draft.WAITING)
    return waiting.exclude(handover=Handover.OFFERED, handed_by=wallet).exclude(
        handover=Handover.OFFERED, author=wallet
    )


def handed_over_by(wallet: str) -> DraftQuerySet:
    """Returns the drafts that a wallet wrote, and that are with colleagues to check."""
    away = Draft.objects.filter(handover__in=[Handover.OFFERED, Handover.TAKEN], author=wallet)
    return away.unsubmitted()


def published_for(wallet: str) -> list[Record]:
    """Returns the records that colleagues have lately published from a wallet's drafts."""
    checked = Draft.objects.filter(handover=Handover.TAKEN, author=wallet)
    registered = Request.objects.filter(state=Request.State.REGISTERED)
    requests = registered.filter(
        signer__in=checked.values("account__address"), nonce__in=checked.values("nonce")
    )
    latest = requests.exclude(kind=Request.Kind.RESERVE).order_by("-updated")[:MAX_PUBLISHED]
    noids = [noid for each in latest for noid in each.noids()]
    return list(Record.objects.filter(LISTED, noid__in=noids).order_by("-time"))


def check_signer(request: Request) -> None:
    """Refuses a draft's request if the draft has changed hands since that was prepared."""
    start, _slash, draft_id = request.origin.rpartition("/")
    if start == "/drafts":
        handed = Draft.objects.filter(id=draft_id).exclude(handed=None)
        if handed.exclude(nonce=request.nonce).exists():
            raise HandedOver


def follow_roles() -> None:
    """Passes on the drafts of keys that have lost their role: to the new key, or to the section.

    A draft whose signed request may yet land is left for a later call.
    """
    unsubmitted = Draft.objects.unsubmitted()
    handed = unsubmitted.filter(handover__in=[Handover.OFFERED, Handover.TAKEN])
    for draft in _without_a_role(handed, "author"):
        if successor := _successor(draft.author, draft.section):
            Draft.objects.filter(id=draft.id, author=draft.author).update(author=successor)
        else:  # there is nobody to hand it back to
            same = Draft.objects.filter(id=draft.id, handover=draft.handover)
            was_taken = draft.handover == Handover.TAKEN
            same.update(handover=Handover.NONE if was_taken else Handover.LEFT)
    held = unsubmitted.exclude(handover__in=Draft.WAITING)
    for draft in _without_a_role(held, "account__address").select_related("account"):
        try:
            _pass_on(draft.id, draft.account)
        except Refusal:
            continue


@transaction.atomic
def _pass_on(draft_id: UUID, leaver: Account) -> None:
    draft = _locked(Draft.objects.held_by(leaver), draft_id)
    if successor := _successor(leaver.address, draft.section):
        _move(draft, _account(successor), Handover(draft.handover))
    elif draft.handover == Handover.TAKEN:
        _move(draft, leaver, Handover.OFFERED)
    elif draft.edits:
        _leave_note(draft, leaver, "")
        _move(draft, leaver, Handover.LEFT)


def _without_a_role(drafts: DraftQuerySet, wallet: str) -> DraftQuerySet:
    """Returns the drafts whose wallet in that column is no curator or admin of their section.

    A closed section's curators keep their drafts, since it may be reopened.
    """
    curator = Curator.objects.filter(wallet=OuterRef(wallet), section=OuterRef("section"))
    admin = Admin.objects.filter(wallet=OuterRef(wallet), authority=OuterRef("section__authority"))
    return drafts.exclude(Exists(curator)).exclude(Exists(admin))


def _successor(wallet: str, section: Section) -> str:
    """Returns the key that has taken a lost key's place in a section, or "" if none has."""
    appointments = Appointment.objects.filter(authority=section.authority_id).order_by("-block")
    for _replacement in range(MAX_REPLACEMENTS):
        wallet = appointments.filter(replaced=wallet).values_list("wallet", flat=True).first() or ""
        if not wallet or section.curators.filter(wallet=wallet) or section.is_served_by(wallet):
            return wallet
    return ""


def _locked(among: DraftQuerySet, draft_id: UUID) -> Draft:
    """Locks and returns a draft. Refuses if it is not among these, or has a request on its way."""
    seen = among.filter(id=draft_id).first()
    if seen:
        # Accepting a signature takes this lock too, so it comes wholly before or wholly after.
        locks.take_turn(seen.account.address + seen.nonce)
    draft = among.select_for_update(of=["self"]).filter(id=draft_id).first()
    if not draft or not seen or draft.nonce != seen.nonce:
        raise HandedOver
    signed = draft.signed_request()
    if signed and signed.state != Request.State.FAILED:
        raise BeingRegistered
    return draft


def _leave_note(draft: Draft, writer: Account, note: str) -> None:
    draft.note = note
    draft.handed_by = writer.address


def _move(draft: Draft, holder: Account, handover: Handover) -> None:
    """Saves a draft under a holder with a new nonce, and dismisses the old one's requests."""
    Request.objects.filter(signer=draft.account.address, nonce=draft.nonce).update(dismissed=True)
    draft.account = holder
    draft.handover = handover
    draft.handed = timezone.now()
    draft.nonce = outbox.new_nonce()
    draft.save()


def _account(wallet: str) -> Account:
    return Account.objects.get_or_create(address=wallet)[0]

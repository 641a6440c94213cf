"""Holds the contract, and the portal's copy of it, to the plain model of tests/support/model.py."""

from collections import Counter
from copy import deepcopy

import pytest
from django.db import transaction
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule, run_state_machine_as_test

from apps.authorities.models import Authority, Governor, Threshold
from apps.governance.models import Proposal
from apps.history import consortium_log
from apps.history.models import LogEntry
from apps.identifiers import dagjson, noid
from apps.ledger.abi import ZERO_ADDRESS
from apps.ledger.node import Reverted
from apps.ledger.parts import Act, Action, ActKind, ActPart, Change, RecordsPart
from apps.records.models import Record, Tally
from apps.sections.models import Invitation, Namespace, Section
from tests.support import cast
from tests.support import model as plain
from tests.support.portal import Portal

NAMES = "GOVERNOR SECOND_GOVERNOR THIRD_GOVERNOR ADMIN MUSEUM_ADMIN CURATOR TEAMMATE NEIGHBOUR"
WALLETS = {each.address: each for each in map(vars(cast).get, [*NAMES.split(), "OUTSIDER"])}
KINDS = [*ActKind, *(action for action in Action if action != Action.STORE_BLOCK), "approve"]
OLD_NOIDS = [f"13030/{name}" for name in ("c8a", "c8b", "c9a", "d1", "d2", "d3")]


def label(kind):
    return getattr(kind, "name", kind)


class Walk(RuleBasedStateMachine):
    """Choices come from a seeded Random, and lean to what is least tried and might succeed."""

    def __init__(self, chain, tally):
        super().__init__()
        chain.reset()
        self.chain, self.tally, self.model, self.applied = chain, tally, plain.Model(), []

    @initialize(random=st.randoms(use_true_random=True))
    def seed(self, random):
        self.random = random

    def pick(self, choices):
        return self.random.choice(sorted(choices))

    @rule()
    def make_a_move(self):
        """Of some random moves, the one whose outcome has been seen least."""
        moves = [self.propose(self.random.choice(KINDS)) for _ in range(60)]
        foreseen = [(move, *self.foresee(*move[1:])) for move in filter(None, moves)]
        (kind, signer, part), model, reason = min(
            foreseen,
            key=lambda each: self.tally[each[2] or label(each[0][0])] * (1 + bool(each[2])),
        )
        self.tally[reason or label(kind)] += 1
        signed = self.chain.sign(WALLETS[signer], part)
        assert self.send(signed, WALLETS[signer]) == reason
        if not reason:
            self.model = model
            self.applied.append((self.model.now, signed))

    @rule(chance=st.integers(0, 9))
    def move_wait_or_replay(self, chance):
        if chance == 9:
            self.chain.wait_days(16)
            self.model.now += 16 * plain.DAY
        elif chance == 8 and self.applied:
            signed_at, signed = self.random.choice(self.applied)
            reason = "already applied" if signed_at == self.model.now else "expired"
            assert self.send(signed, cast.RELAYER) == reason
            self.tally[reason] += 1
        else:
            self.make_a_move()

    def send(self, signed, signer):
        try:
            self.chain.send(signed, sender=self.random.choice([cast.RELAYER, signer]))
        except Reverted as refusal:
            return refusal.reason
        return None

    def foresee(self, signer, part):
        model = deepcopy(self.model)
        try:
            if isinstance(part, ActPart):
                model.govern(signer, part.act, part.proposal)
            else:
                model.write(signer, part.section, *part.changes)
        except plain.Refused as refusal:
            return None, str(refusal)
        return model, None

    def propose(self, kind):
        model, anyone = self.model, self.pick(WALLETS)
        if isinstance(kind, Action):
            part = self.some_change(kind)
            likely = part and model.writers(part.section)
        else:
            part = (
                self.some_approval() if kind == "approve" else ActPart(self.some_act(kind, anyone))
            )
            if kind == ActKind.ACCEPT_INVITATION:
                return kind, anyone, part
            likely = part and self.entitled_to(part.act)
        return part and (kind, self.pick(likely) if self.random.random() < 0.9 else anyone, part)

    def entitled_to(self, act):
        if act.kind <= ActKind.GRANT_NAMESPACE or act.kind == ActKind.WITHDRAW_APPROVAL:
            return self.model.governors
        if act.kind <= ActKind.CREATE_SECTION:
            return self.model.authorities[act.subject].admins
        return self.model.authority_of(act.subject).admins

    def some_approval(self):
        number = self.pick(self.model.proposals)
        return (act := self.model.proposals[number].act) and ActPart(act, number)

    def some_act(self, kind, signer):
        model, pick = self.model, self.pick
        if kind == ActKind.WITHDRAW_APPROVAL:
            return Act(kind, pick(model.proposals))
        if kind == ActKind.ACCEPT_INVITATION:
            return Act(kind, pick(model.sections), details=self.proofs[signer])
        if kind in (ActKind.INVITE, ActKind.CANCEL_INVITATION):
            return Act(kind, pick(model.sections), cast.TICKET.address, cast.TICKET.address)
        if kind == ActKind.GRANT_NAMESPACE:
            return Act(kind, pick(model.sections), naan=b"13030", prefix=pick([b"c", b"c8", b"d"]))
        subject = pick(model.sections if kind >= ActKind.DESCRIBE_SECTION else model.authorities)
        added, removed = pick(WALLETS), pick([*WALLETS, *[ZERO_ADDRESS] * 4])
        if kind not in (ActKind.ADMIT_AUTHORITY, ActKind.REPLACE_ADMINS):
            added = pick([added, ZERO_ADDRESS])
        members = pick([0, 1, 1, 2, 4]), cast.NAAN.encode(), pick([b"tq", b"mb", b"bb", b"cc"])
        return Act(kind, subject, added, removed, *members)

    def some_change(self, action):
        model, pick = self.model, self.pick
        section, body = pick(model.sections), dagjson.encode({"title": f"No. {len(self.applied)}"})
        if action <= Action.REGISTER:
            name = pick(OLD_NOIDS) if action > Action.MINT else ""
            return RecordsPart(section, (Change(action, name, body=body),))
        if not model.records:
            return None
        name, other = pick(model.records), pick(model.records)
        old, target = model.records[name], pick([0, *model.sections])
        if action == Action.MERGE:
            target = int.from_bytes(noid.record_id(other))
        own = old.offered_to if action in (Action.ACCEPT, Action.DECLINE) else old.section
        change = Change(action, name, old.version - (self.random.random() < 0.1), body, target)
        return RecordsPart(own or section, (change,))

    def teardown(self):
        model = self.model
        for name, entry in model.records.items():
            assert self.chain.state(name)[:3] == (entry.section, entry.status, entry.version)
        with transaction.atomic():
            Portal(self.chain)
            check_records(model)
            check_consortium(model)
            assert all(line.headline for line in consortium_log.lines(LogEntry.objects.all(), {}))
            transaction.set_rollback(True)


def wallets(rows):
    return {row.wallet for row in rows.all()}


def check_records(model):
    assert model.records == {
        each.noid: plain.Entry(
            each.section_id, each.status, each.version, each.title, each.offered_to_id
        )
        for each in Record.objects.all()
    }
    counts = Counter((each.section, each.status) for each in model.records.values())
    for (section, status), count in counts.items():
        assert Tally.total(section=section, status=status) == count
    assert Tally.total() == len(model.records)


def check_consortium(model):
    assert (wallets(Governor.objects), Threshold.now()) == (model.governors, model.threshold)
    assert model.authorities == {
        each.id: plain.Authority(each.prefix, wallets(each.admins), each.suspended)
        for each in Authority.objects.all()
    }
    assert model.sections == {
        each.id: plain.Section(
            each.authority_id, each.shoulder, wallets(each.curators), each.closed
        )
        for each in Section.objects.all()
    }
    for wallet in WALLETS:
        served = {section.id for section in Section.objects.served_by(wallet)}
        assert served == {each for each in model.sections if wallet in model.writers(each)}
    for each in Proposal.objects.filter(id__gt=2):
        expected = model.proposals[each.id]
        assert (set(each.approvers), bool(each.carried)) == (expected.approvers, expected.carried)
    assert dict(Namespace.objects.values_list("start", "section")) == model.grants
    inviters = {section: inviter for section, (inviter, _) in model.invitations.items() if inviter}
    assert dict(Invitation.objects.values_list("section", "inviter")) == inviters


@pytest.mark.slow
def test_the_contract_and_its_copy_follow_the_model(chain, db):
    tally = Counter()
    Walk.proofs = {address: chain.proof(cast.TICKET, each) for address, each in WALLETS.items()}
    quick = settings(max_examples=4, stateful_step_count=100, phases=[Phase.generate])
    run_state_machine_as_test(lambda: Walk(chain, tally), settings=quick)
    # A walk that never got far would prove nothing.
    assert set(tally) >= set(map(label, KINDS)) | {
        *("not permitted", "stale version", "wrong status", "bad target", "already applied"),
        *("authority suspended", "section closed", "proposal closed", "threshold out of reach"),
        *("needs an admin", "prefix taken", "no such invitation", "outside the namespace"),
        *("namespaces overlap", "name taken"),
    }

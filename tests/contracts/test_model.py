"""Holds the contract, and the portal's copy of it, to a plain model."""

from collections import Counter
from dataclasses import dataclass, replace

from django.db import transaction
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    precondition,
    rule,
    run_state_machine_as_test,
)

from apps.identifiers import dagjson, noid
from apps.ledger.node import Reverted
from apps.ledger.parts import Act, Action, ActKind, ActPart, Change, RecordsPart
from apps.records.models import Record, Status
from apps.sections.models import Section
from tests.support import cast
from tests.support.cast import ARCHIVE, LABORATORY, LIBRARY, MUSEUM, UNIVERSITY
from tests.support.portal import Portal

AUTHORITY_OF = {LIBRARY: UNIVERSITY, LABORATORY: UNIVERSITY, ARCHIVE: MUSEUM}
ADMIN_OF = {UNIVERSITY: cast.ADMIN, MUSEUM: cast.MUSEUM_ADMIN}
WALLETS = [cast.CURATOR, cast.NEIGHBOUR, cast.OUTSIDER, cast.STRANGER, *ADMIN_OF.values()]
TRANSITIONS = {
    Action.PUBLISH: {Status.RESERVED: Status.PUBLIC},
    Action.EDIT: {each: each for each in (Status.RESERVED, Status.PUBLIC, Status.WITHDRAWN)},
    Action.WITHDRAW: {Status.PUBLIC: Status.WITHDRAWN, Status.WITHDRAWN: Status.WITHDRAWN},
    Action.RESTORE: {Status.WITHDRAWN: Status.PUBLIC, Status.MERGED: Status.PUBLIC},
    Action.MERGE: {Status.PUBLIC: Status.MERGED},
    Action.RETIRE: {Status.RESERVED: Status.RETIRED},
    Action.TRANSFER: {each: each for each in Status},
}


@dataclass(frozen=True)
class Entry:
    section: int
    status: Status
    version: int
    title: str


class Registry(RuleBasedStateMachine):
    """Choices come from a seeded Random, so that most steps can be ones that might succeed."""

    def __init__(self, chain, tally):
        super().__init__()
        chain.reset()
        self.chain, self.tally = chain, tally
        self.curators = {
            (cast.CURATOR, LIBRARY),
            (cast.NEIGHBOUR, LABORATORY),
            (cast.OUTSIDER, ARCHIVE),
        }
        self.closed, self.minted, self.records, self.applied = set(), Counter(), {}, []

    @initialize(random=st.randoms(use_true_random=True))
    def seed(self, random):
        self.random = random

    def may_write(self, wallet, section):
        curates = (wallet, section) in self.curators and section not in self.closed
        return curates or wallet == ADMIN_OF[AUTHORITY_OF[section]]

    def some_wallet(self, section):
        writers = [wallet for wallet in WALLETS if self.may_write(wallet, section)]
        return self.random.choice(writers if self.random.random() < 0.8 else WALLETS)

    def attempt(self, signed, checks):
        """`checks` maps each reason to whether it applies, in the contract's order."""
        expected = next((reason for reason, applies in checks.items() if applies), None)
        by_signer = next(each for each in WALLETS if each.address == signed.message.signer)
        try:
            outcome = self.chain.send(signed, sender=self.random.choice([cast.RELAYER, by_signer]))
        except Reverted as refusal:
            self.tally[refusal.reason] += 1
            assert refusal.reason == expected
            return None
        assert expected is None
        self.applied.append(signed)
        return outcome

    @rule()
    def mint(self):
        section = self.random.choice([LIBRARY, LIBRARY, LABORATORY, ARCHIVE])
        wallet = self.some_wallet(section)
        kinds = self.random.choices([Action.MINT, Action.RESERVE], k=self.random.randint(1, 2))
        part = RecordsPart(section, tuple(Change(kind, body=b'{"title":"New"}') for kind in kinds))
        checks = {
            "not permitted": not self.may_write(wallet, section),
            "section closed": section in self.closed,
        }
        if outcome := self.attempt(self.chain.sign(wallet, part), checks):
            for kind, name in zip(kinds, outcome.noids, strict=True):
                assert name == noid.nth(cast.NAAN, cast.SHOULDERS[section], self.minted[section])
                self.minted[section] += 1
                status = Status.PUBLIC if kind == Action.MINT else Status.RESERVED
                self.records[name] = Entry(section, status, 1, "New")

    @precondition(lambda self: self.records)
    @rule(times=st.integers(2, 5))
    def change_records(self, times):
        for _ in range(times):
            self.change_a_record(*self.random.choices(list(self.records), k=2))

    def change_a_record(self, name, other):
        old, pick = self.records[name], self.random
        fitting = [action for action, moves in TRANSITIONS.items() if old.status in moves]
        action = pick.choice(fitting if pick.random() < 0.8 else list(TRANSITIONS))
        wallet, receiver = self.some_wallet(old.section), pick.choice(list(AUTHORITY_OF))
        version = old.version - (pick.random() < 0.1)
        title = f"Title {len(self.applied)}"
        target = receiver if action == Action.TRANSFER else int.from_bytes(noid.record_id(other))
        bad_target = {
            Action.MERGE: other == name or self.records[other].status != Status.PUBLIC,
            Action.TRANSFER: receiver in self.closed | {old.section}
            or AUTHORITY_OF[receiver] != AUTHORITY_OF[old.section],
        }
        checks = {
            "not permitted": not self.may_write(wallet, old.section),
            "stale version": version != old.version,
            "wrong status": old.status not in TRANSITIONS[action],
            "bad target": bad_target.get(action),
        }
        change = Change(action, name, version, dagjson.encode({"title": title}), target)
        if self.attempt(self.chain.sign(wallet, RecordsPart(old.section, (change,))), checks):
            self.tally[action] += 1
            self.records[name] = replace(
                old,
                section=receiver if action == Action.TRANSFER else old.section,
                status=TRANSITIONS[action][old.status],
                version=old.version + 1,
                title=title if action in (Action.PUBLISH, Action.EDIT) else old.title,
            )
        new = self.records[name]
        assert self.chain.state(name)[:3] == (new.section, new.status, new.version)

    @rule()
    def administer(self):
        section, member = self.random.choice(list(AUTHORITY_OF)), self.random.choice(WALLETS)
        if self.random.random() < 0.6:
            members, key = self.curators, (member, section)
            side = "removed" if key in members else "added"
            act = Act(ActKind.CHANGE_CURATORS, section, **{side: member.address})
        else:
            members, key = self.closed, section
            act = Act(ActKind.REOPEN_SECTION if key in members else ActKind.CLOSE_SECTION, section)
        wallet = self.some_wallet(section)
        checks = {"not permitted": wallet != ADMIN_OF[AUTHORITY_OF[section]]}
        if self.attempt(self.chain.sign(wallet, ActPart(act)), checks):
            members ^= {key}

    @precondition(lambda self: self.applied)
    @rule()
    def replay(self):
        self.attempt(self.random.choice(self.applied), {"already applied": True})

    def teardown(self):
        with transaction.atomic():
            Portal(self.chain)
            copied = {
                each.noid: Entry(each.section_id, each.status, each.version, each.title)
                for each in Record.objects.all()
            }
            assert copied == self.records
            for wallet in WALLETS:
                served = {section.id for section in Section.objects.served_by(wallet.address)}
                assert served == {each for each in AUTHORITY_OF if self.may_write(wallet, each)}
            transaction.set_rollback(True)


def test_the_contract_and_its_copy_follow_the_model(chain, db):
    tally = Counter()
    quick = settings(max_examples=10, stateful_step_count=20, phases=[Phase.generate])
    run_state_machine_as_test(lambda: Registry(chain, tally), settings=quick)
    # A walk that never got far would prove nothing.
    reasons = {"not permitted", "stale version", "wrong status", "bad target", "already applied"}
    assert set(tally) >= reasons | set(TRANSITIONS)

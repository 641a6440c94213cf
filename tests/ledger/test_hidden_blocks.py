"""A node leaves a block out of `eth_getLogs`, or the copy goes wrong in some other way."""

import pytest
from django.test import Client

from apps.authorities.models import Admin, Authority
from apps.duplicates import review_queue
from apps.duplicates.models import Suspicion
from apps.history import spot_checks
from apps.ledger import hidden_blocks, indexer, outbox
from apps.ledger.contract import Contract
from apps.ledger.follower import Follower
from apps.ledger.models import HiddenBlock
from apps.ledger.node import Node, NodeError
from apps.ledger.node_pool import Nodes
from apps.ledger.parts import Action, ActKind, Change, RecordsPart
from apps.records import actions
from apps.records.models import Record
from apps.sections.models import Curator, Section
from tests.support import cast
from tests.support.cast import ADMIN, CURATOR, LIBRARY
from tests.support.readings import the_copy


@pytest.fixture
def hidden(monkeypatch):
    """The blocks that every node leaves out of its logs."""
    blocks, logs = set(), Node.logs

    def without_them(*query):
        return [log for log in logs(*query) if int(log["blockNumber"], 16) not in blocks]

    monkeypatch.setattr(Node, "logs", without_them)
    return blocks


@pytest.fixture
def in_a_long_stretch(monkeypatch):
    """As when the portal catches up on more empty blocks than it looks at one by one."""
    monkeypatch.setattr(hidden_blocks, "MAX_HEADERS_AT_ONCE", 0)


def next_block(portal):
    return portal.chain.node.head().number + 1


def problems():
    return Client().get("/healthz").json()["problems"]


def assert_whole(portal, hidden):
    """The copy is what an honest node gives."""
    repaired = the_copy()
    assert set(HiddenBlock.objects.values_list("number", flat=True)) == hidden
    hidden.clear()
    HiddenBlock.objects.all().delete()
    portal.follower.indexer.rebuild()
    assert the_copy() == repaired
    spot_checks.step(portal.chain.contract)
    assert problems() == []


def test_a_new_block_with_no_logs_is_read_from_its_receipts_at_once(portal, hidden):
    hidden.add(next_block(portal))
    portal.chain.act(ADMIN, ActKind.CHANGE_CURATORS, LIBRARY, removed=CURATOR.address)
    portal.follow()
    assert not portal.library.is_served_by(CURATOR.address)
    assert_whole(portal, hidden)


@pytest.mark.parametrize("is_passed_first", [False, True])
def test_a_version_that_skips_is_noticed(portal, hidden, in_a_long_stretch, is_passed_first):
    noid = portal.mint(title="First").noid
    hidden.add(next_block(portal))
    portal.chain.change(Action.EDIT, noid, body=b'{"title":"Second"}')
    if is_passed_first:
        portal.follow()
    portal.chain.change(Action.WITHDRAW, noid)
    portal.follow()
    assert (Record.objects.get().title, Record.objects.get().version) == ("Second", 3)
    assert_whole(portal, hidden)


def test_a_successful_receipt_with_no_event_is_noticed(portal, hidden, in_a_long_stretch):
    hidden.add(next_block(portal))
    request = portal.accept(CURATOR, actions.mint(portal.library, {"title": "Tides"}))
    portal.follow()
    portal.follow()
    request.refresh_from_db()
    assert (request.state, request.noids()) == ("registered", [Record.objects.get().noid])
    assert portal.chain.read("minted", LIBRARY) == 1
    assert_whole(portal, hidden)


def test_a_wallets_own_transaction_in_such_a_block_is_not_failed(portal, hidden, in_a_long_stretch):
    plan = actions.plan(CURATOR.address, actions.mint(portal.library, {}))
    request = outbox.prepare(plan, outbox.new_nonce())
    hidden.add(next_block(portal))
    portal.chain.transact(request.next_part().call(b""), CURATOR)
    (transaction,) = portal.chain.node.header(next_block(portal) - 1).transactions
    outbox.accept_own_transaction(request, transaction)
    portal.follow()
    request.refresh_from_db()
    assert request.state == "registered"


@pytest.mark.parametrize("is_its_own", [False, True])
def test_naming_an_old_transaction_causes_no_rebuild(portal, is_its_own):
    signed = portal.chain.sign(CURATOR, RecordsPart(LIBRARY, (Change(Action.MINT, body=b"{}"),)))
    portal.chain.send(signed) if is_its_own else portal.chain.mint()
    portal.follow()
    request = outbox.submit(signed.message, signed.signature, signed.parts)
    outbox.fail(request, "expired")
    outbox.accept_own_transaction(request, Record.objects.get().versions.get().transaction)
    portal.follow()
    request.refresh_from_db()
    assert (request.state, HiddenBlock.objects.count()) == ("failed", 0)


def test_the_sweep_finds_a_block_that_nothing_points_to(portal, hidden, in_a_long_stretch):
    twin = {"external_pids": [{"schema": "DOI", "value": "10.5555/a"}]}
    portal.mint(**twin)
    portal.chain.mint(twin)
    hidden.add(next_block(portal) - 1)
    portal.mint()
    review_queue.scan()
    assert Record.objects.count() == 2
    spot_checks.step(portal.chain.contract)
    assert problems() == ["copy_differs"]
    portal.follow()
    review_queue.scan()
    assert (Record.objects.count(), Suspicion.objects.count()) == (3, 2)
    assert_whole(portal, hidden)


def test_a_record_in_a_section_that_was_left_out_waits_for_it(portal, hidden, in_a_long_stretch):
    hidden.add(next_block(portal))
    portal.chain.act(ADMIN, ActKind.CREATE_SECTION, cast.UNIVERSITY, prefix=b"zz")
    portal.chain.mint(signer=ADMIN, section=4)
    portal.follow()
    assert not Record.objects.exists() and "copy_differs" in problems()
    spot_checks.step(portal.chain.contract)
    portal.follower = Follower(portal.chain.contract, cast.RELAYER)  # which ends its pause
    portal.follow()
    assert Record.objects.get().section.shoulder == "tqzz3"
    assert_whole(portal, hidden)


def test_a_rebuild_from_such_a_node_is_whole(portal, hidden, in_a_long_stretch):
    record = portal.mint(title="First")
    second = next_block(portal)
    portal.edit(portal.edit(record, title="Second"), title="Third")
    before = the_copy()
    hidden.add(second)
    indexer.Indexer(portal.chain.contract).rebuild()
    assert the_copy() == before


def test_another_node_is_asked_if_this_one_lacks_the_receipts_too(portal, monkeypatch):
    nodes = Nodes([portal.chain.url] * 2)
    block = next_block(portal)
    noid = portal.chain.mint()
    rpc = nodes.members[0].rpc
    blank = {"eth_getLogs": [], "eth_getTransactionReceipt": None}
    monkeypatch.setattr(
        nodes.members[0],
        "rpc",
        lambda name, *more: blank[name] if name in blank else rpc(name, *more),
    )
    with pytest.raises(NodeError, match="lacks a receipt"):
        Contract(nodes.members[0], portal.chain.contract.address).events_in_receipts(block)
    Follower(Contract(nodes, portal.chain.contract.address), cast.RELAYER).step()
    assert (Record.objects.get().noid, HiddenBlock.objects.get().number) == (noid, block)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda: Record.objects.all().delete(),
        lambda: Record.objects.update(link="https://elsewhere.example/"),
        lambda: Record.objects.update(offered_to=cast.ARCHIVE),
        lambda: Curator.objects.create(section_id=LIBRARY, wallet=cast.STRANGER.address),
        lambda: Admin.objects.filter(wallet=ADMIN.address).delete(),
        lambda: Authority.objects.update(suspended=True),
        lambda: Section.objects.filter(id=cast.ARCHIVE).delete(),
    ],
)
def test_a_copy_that_differs_from_the_contracts_counters_or_hashes_is_rebuilt(
    portal, monkeypatch, spoil
):
    monkeypatch.setattr(spot_checks, "TURN_SECONDS", 60)
    portal.mint(external_links=["https://example.org/"])
    before = the_copy()
    spoil()
    spot_checks.step(portal.chain.contract)
    assert problems() == ["copy_differs"]
    portal.follow()
    spot_checks.step(portal.chain.contract)
    assert (the_copy(), problems()) == (before, [])


def test_a_copy_that_is_only_behind_is_not_doubted(portal, monkeypatch):
    monkeypatch.setattr(spot_checks, "TURN_SECONDS", 60)
    portal.chain.change(Action.EDIT, portal.mint().noid)
    portal.chain.mint()
    portal.chain.act(ADMIN, ActKind.CHANGE_CURATORS, LIBRARY, removed=CURATOR.address)
    spot_checks.step(portal.chain.contract)
    assert problems() == []


def test_a_mismatch_that_a_rebuild_does_not_mend_causes_only_one(portal):
    rebuilds = []
    portal.follower.repairer.rebuild = lambda: rebuilds.append(1)
    Authority.objects.update(suspended=True)
    for _ in range(3):
        spot_checks.step(portal.chain.contract)
        portal.follow()
    assert (rebuilds, problems()) == ([1], ["copy_differs"])

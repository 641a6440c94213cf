from threading import get_ident

import pytest
from django.db import transaction

from apps.history import redactions
from apps.ledger import indexer
from apps.ledger.contract import Contract
from apps.ledger.follower import Follower
from apps.ledger.models import Cursor, Registry
from apps.ledger.node import NodeError
from apps.ledger.parts import Action, ActKind
from apps.records import actions
from apps.records.models import Record
from tests.support import cast
from tests.support.readings import the_copy


def test_rebuild_gives_the_same_copy_and_mends_a_changed_row(portal):
    portal.withdraw(portal.edit(portal.mint(external_pids=["10.5555/a"]), payload="x" * 40_000))
    portal.edit(portal.written_directly(b"garbage"), external_pids=["10.5555/b"])
    cited = [{"type": "Cites", "target": "10.5555/a"}]
    portal.edit(
        portal.mint(relations=cited, files=[{"path": "a", "sha256": "ab" * 32}]), files=None
    )
    corrected = portal.edit(portal.mint(title="Diary of Rui Paz"), title="Diary")
    portal.register(redactions.redact(corrected, 2, [1], "A name."), signer=cast.ADMIN)
    portal.chain.carry(ActKind.GRANT_NAMESPACE, cast.LIBRARY, naan=b"13030", prefix=b"c8")
    portal.chain.invite(cast.TICKET)
    portal.chain.change(Action.OFFER, portal.mint().noid, target=cast.ARCHIVE)
    portal.chain.change(Action.TRANSFER, portal.mint().noid, target=cast.LABORATORY)
    portal.register(actions.reserve_privately(portal.library, {"title": "Unpublished"}))
    before = the_copy()
    assert all(before.values())
    Record.objects.update(link="https://elsewhere.example/")
    portal.follower.indexer.rebuild()
    assert the_copy() == before


def test_rebuild_keeps_the_copy_if_the_node_has_no_such_registry(portal):
    before = the_copy()
    with pytest.raises(NodeError):
        indexer.Indexer(Contract(portal.chain.node, cast.STRANGER.address)).rebuild()
    assert the_copy() == before


def test_rows_and_cursor_move_together_or_not_at_all(portal, monkeypatch):
    portal.chain.mint()
    block = Cursor.objects.get().block
    with monkeypatch.context() as patch:
        patch.setattr(indexer.settlement, "settle", lambda events: 1 / 0)
        with pytest.raises(ZeroDivisionError), transaction.atomic():
            portal.follow()
    assert (Cursor.objects.get().block, Record.objects.count()) == (block, 0)
    portal.follow()
    assert (Cursor.objects.get().block, Record.objects.count()) == (block + 1, 1)


def test_the_range_shrinks_to_what_the_node_allows(portal, monkeypatch):
    before, logs = the_copy(), portal.chain.node.logs

    def capped(address, first, last):
        if last - first > 1:
            raise NodeError("Requested range exceeds maximum RPC range limit")
        return logs(address, first, last)

    monkeypatch.setattr(portal.chain.node, "logs", capped)
    portal.follower.indexer.rebuild()
    assert the_copy() == before


def test_a_database_follows_one_registry(portal):
    with pytest.raises(indexer.WrongRegistry):
        indexer.join(portal.chain.deploy([cast.GOVERNOR.address], 1))


def test_nothing_is_read_from_a_node_of_another_chain(portal):
    block = Cursor.objects.get().block
    portal.chain.mint()
    Registry.objects.update(chain_id=1)
    assert not Follower(portal.chain.contract, cast.RELAYER).step()
    assert (Cursor.objects.get().block, Registry.objects.get().is_reachable) == (block, False)


def test_reading_ahead_gives_the_same_copy(portal, monkeypatch):
    portal.withdraw(portal.edit(portal.mint(title="Tdies"), title="Tides"))
    before, logs, threads = the_copy(), portal.chain.node.logs, set()
    monkeypatch.setattr(indexer, "EVENTS_PER_STEP", 2)
    monkeypatch.setattr(
        portal.chain.node, "logs", lambda *query: threads.add(get_ident()) or logs(*query)
    )
    indexer.Indexer(portal.chain.contract, span=1).rebuild()
    assert the_copy() == before and len(threads) == 2

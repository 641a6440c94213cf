"""The chain loses blocks that the portal had shown."""

import pytest

from apps.ledger.indexer import Indexer
from apps.ledger.models import Request
from apps.ledger.parts import ActKind
from apps.ledger.refusals import Recovering
from apps.records import actions
from apps.records.models import Draft, Record
from tests.support.cast import ADMIN, CURATOR, LIBRARY, TEAMMATE


@pytest.fixture
def fork(portal):
    """Drops what has happened since. The new branch has `rival` first, and grows longer."""
    saved = portal.chain.evm.snapshot()

    def replace_blocks(rival=lambda: None):
        old_head = portal.chain.node.head().number
        portal.chain.evm.revert(saved)
        rival()
        while portal.chain.node.head().number <= old_head:
            portal.chain.act(
                ADMIN, ActKind.DESCRIBE_SECTION, LIBRARY, details=b'{"name":"Library"}'
            )
        portal.follow()

    return replace_blocks


def titles():
    return {each.noid: each.title for each in Record.objects.all()}


def test_orphaned_changes_leave_the_copy_and_ours_come_back_with_their_arks(portal, fork):
    portal.edit(portal.mint(title="Tdies"), title="Tides")
    portal.mint(title="Piers")
    ours = titles()
    portal.written_directly(b'{"title":"Sent by someone else"}')
    fork()
    assert (titles(), portal.chain.read("minted", LIBRARY)) == (ours, 2)
    assert {(each.state, str(each.renamed)) for each in Request.objects.all()} == {
        ("registered", "{}")
    }


def test_a_curator_whose_ark_another_took_is_told_and_does_not_edit_that_record(portal, fork):
    old = portal.mint(title="Tides")
    portal.edit(old, title="Spring tides")
    fork(lambda: portal.chain.mint({"title": "Theirs"}, signer=TEAMMATE))
    new = Record.objects.get(document__title="Tides")
    assert titles() == {old.noid: "Theirs", new.noid: "Tides"}
    desk = portal.page(CURATOR, "/desk")
    assert f"{old.ark} is now {new.ark}" in desk
    assert "The record got another ARK, so this change was stopped" in desk


def test_a_draft_follows_its_reserved_ark(portal, fork):
    draft = portal.browser(CURATOR).get("/desk/tqmb3/new")["Location"]
    (old,) = portal.do(CURATOR, f"{draft}/reservation").noids()
    fork(lambda: portal.chain.mint({"title": "Theirs"}, signer=TEAMMATE))
    assert Draft.objects.get().noid == Record.objects.exclude(noid=old).get().noid


def test_a_change_that_cannot_be_made_again_fails_in_the_open(portal, fork):
    old = portal.mint(title="Tides")
    later = portal.accept(TEAMMATE, actions.mint(portal.library, {"title": "Piers"}))
    fork(lambda: portal.chain.act(ADMIN, ActKind.CHANGE_CURATORS, LIBRARY, removed=CURATOR.address))
    assert f"{old.ark} was not registered again" in portal.page(CURATOR, "/desk")
    assert titles() == {later.noids()[0]: "Piers"}


def test_a_record_cannot_be_changed_until_its_lost_version_is_back(portal):
    record = portal.mint(title="Tdies")
    saved = portal.chain.evm.snapshot()
    portal.edit(record, title="Tides")
    portal.chain.evm.revert(saved)
    Indexer(portal.chain.contract).rebuild()
    with pytest.raises(Recovering):
        portal.edit(Record.objects.get(), title="On a version that is about to be replaced")
    portal.follow()
    assert portal.edit(Record.objects.get(), title="Spring tides").version == 3


def test_a_refusal_by_a_chain_that_has_just_lost_blocks_is_not_final(portal, fork):
    record = portal.mint(title="First")
    saved = portal.chain.evm.snapshot()
    record = portal.edit(record, title="Second")
    waiting = portal.accept(CURATOR, actions.edit(record, 2, {"title": "Third"}))
    head = portal.follower.checked_head()
    portal.chain.evm.revert(saved)
    portal.follower.relayer.send(head)
    fork()
    portal.follower.indexer.rebuild()
    portal.follow()
    waiting.refresh_from_db()
    assert (waiting.state, Record.objects.get().title) == ("registered", "Third")

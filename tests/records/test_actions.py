import pytest

from apps.records import actions
from apps.records.documents import InvalidDocument
from tests.support.cast import CURATOR


def test_a_record_is_found_by_its_ark_in_capitals(portal):
    record = portal.mint()
    assert actions.find(record.ark.upper()) == record


def test_minting_a_large_record_again_is_the_same_request(portal):
    def mint():
        operation = actions.mint(portal.library, {"payload": "x" * 40_000})
        return portal.accept(CURATOR, operation, nonce="0x" + "ab" * 32)

    first = mint()
    portal.follow()
    assert mint() == first


def test_an_edit_does_not_store_an_unchanged_payload_again(portal):
    record = portal.mint(payload="x" * 40_000)
    assert len(actions.edit(record, 1, {"title": "Tides"}).changes) == 1


def test_a_successor_of_ours_must_be_another_record(portal):
    record = portal.mint()
    for successor, words in ((record.ark, "replace itself"), ("ark:/99999/x", "No record has")):
        with pytest.raises(InvalidDocument, match=words):
            actions.withdraw(record, 1, "Replaced.", successor)
    assert portal.withdraw(record, successor="ark:13030/x").notice["successor"] == "ark:/13030/x"

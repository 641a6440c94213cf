from hashlib import sha256

import pytest
from eth_abi import encode
from eth_hash.auto import keccak

from apps.identifiers.noid import record_id
from apps.ledger.node import Reverted
from apps.ledger.parts import MAX_BODY, Action, ActKind, Change, RecordsPart
from apps.records.models import Status
from tests.support import cast
from tests.support.cast import ADMIN, ARCHIVE, CURATOR, LABORATORY, LIBRARY, OUTSIDER, TEAMMATE
from tests.support.consortium import refused

NOT_WRITERS = ["STRANGER", "NEIGHBOUR", "OUTSIDER", "MUSEUM_ADMIN", "GOVERNOR", "RELAYER"]


def number(name):
    return int.from_bytes(record_id(name))


@pytest.mark.parametrize("who", ["CURATOR", "TEAMMATE", "ADMIN"])
def test_a_sections_curators_and_its_admins_write_its_records(chain, who):
    name = chain.mint()
    chain.change(Action.EDIT, name, getattr(cast, who))
    assert chain.state(name)[:3] == (LIBRARY, Status.PUBLIC, 2)


@pytest.mark.parametrize("who", NOT_WRITERS)
def test_nobody_else_can(chain, who):
    name = chain.mint()
    for action in (Action.MINT, Action.RESERVE, Action.EDIT, Action.WITHDRAW, Action.STORE_BLOCK):
        with refused("not permitted"):
            chain.change(action, name, getattr(cast, who))


def test_a_curator_cannot_reach_another_sections_record_through_their_own(chain):
    name = chain.mint()
    with refused("not permitted"):
        chain.change(Action.EDIT, name, cast.NEIGHBOUR, section=LABORATORY)


def test_a_removed_curator_is_refused_even_what_they_signed_before(chain):
    signed = chain.sign(CURATOR, RecordsPart(LIBRARY, (Change(Action.MINT),)))
    chain.act(ADMIN, ActKind.CHANGE_CURATORS, LIBRARY, removed=CURATOR.address)
    with refused("not permitted"):
        chain.send(signed)


@pytest.mark.parametrize("section", [0, 99])
def test_a_section_that_does_not_exist_has_no_writers(chain, section):
    with refused("not permitted"):
        chain.mint(signer=ADMIN, section=section)


@pytest.mark.parametrize("version", [0, 1, 3])
def test_a_stale_edit_is_refused(chain, version):
    name = chain.mint()
    chain.change(Action.EDIT, name, TEAMMATE)
    with refused("stale version"):
        chain.write(CURATOR, Change(Action.EDIT, name, version, b"{}"))


def test_a_record_goes_from_reserved_to_public_to_withdrawn_and_back(chain):
    name = chain.mint(action=Action.RESERVE)
    statuses = [chain.state(name)[1]]
    for action in (Action.EDIT, Action.PUBLISH, Action.WITHDRAW, Action.EDIT, Action.RESTORE):
        chain.change(action, name)
        statuses.append(chain.state(name)[1])
    assert statuses == [1, 1, 2, 3, 3, 2]


@pytest.mark.parametrize("action", [Action.PUBLISH, Action.RESTORE, Action.RETIRE])
def test_a_public_record_cannot_go_back(chain, action):
    with refused("wrong status"):
        chain.change(action, chain.mint())


@pytest.mark.parametrize("action", [Action.PUBLISH, Action.EDIT, Action.RESTORE, Action.WITHDRAW])
def test_a_retired_name_stays_retired(chain, action):
    name = chain.mint(action=Action.RESERVE)
    chain.change(Action.RETIRE, name)
    with refused("wrong status"):
        chain.change(action, name)


@pytest.mark.parametrize("action", [0, 16, 255])
def test_an_unknown_action_is_refused(chain, action):
    with refused("unknown action"):
        chain.write(CURATOR, Change(action))


def test_one_refusal_undoes_a_whole_part(chain):
    with refused("no such record"):
        chain.write(CURATOR, Change(Action.MINT), Change(Action.EDIT, "99999/none", 1))
    assert chain.read("minted", LIBRARY) == 0


def test_a_batch_may_ask_to_skip_what_is_refused(chain):
    name = chain.mint()
    edit = Change(Action.EDIT, name, 1, b"{}")
    outcome = chain.write(CURATOR, edit, edit, Change(Action.MINT, body=b"[1]"), skip_refused=True)
    assert [event["body"] for event in outcome.named("RecordChanged")] == [b"{}", b"[1]"]
    assert outcome.named("ChangeRefused")[0].members == {"position": 1, "reason": "stale version"}


def test_history_can_be_walked_back_from_storage_and_checked_against_its_hash(chain):
    name = chain.mint({"title": "First"})
    chain.mint()
    chain.change(Action.EDIT, name, TEAMMATE, b'{"title":"Second"}')
    chain.change(Action.WITHDRAW, name, ADMIN, b'{"reason":"None"}')

    versions, block = [], chain.state(name)[3]
    while block:
        versions.insert(0, chain.contract.events(block, block)[-1])
        block = versions[0]["previous_block"]
    head = bytes(32)
    for event in versions:
        numbers = [event["section"], event["status"], event["version"], event.block]
        numbers += [int(event["signer"], 16), event["action"], event["target"], event["time"]]
        words = encode(["uint256"] * 8, numbers)
        head = keccak(head + record_id(name) + words + sha256(event["body"]).digest())
    assert len(versions) == 3
    assert head == chain.read("head", record_id(name))


def test_a_body_may_fill_a_block_and_no_more(chain):
    name = chain.mint(b"x" * MAX_BODY)
    chain.change(Action.EDIT, name, body=b"y" * MAX_BODY)
    with refused("body too large"):
        chain.mint(b"x" * (MAX_BODY + 1))


def test_a_noid_past_its_limit_is_refused(chain):
    with pytest.raises(Reverted):
        chain.write(CURATOR, Change(Action.EDIT, "9" * 256, 1), skip_refused=True)


def test_a_linked_block_is_stored_once_and_found_by_its_hash(chain):
    storing = Change(Action.STORE_BLOCK, body=b"piece")
    (event,) = chain.write(CURATOR, storing, storing).named("BlockStored")
    assert chain.write(CURATOR, storing).named("BlockStored") == []
    assert chain.read("stored_in", sha256(b"piece").digest()) == event.block
    assert event["data"] == b"piece"


def test_a_merge_cannot_form_a_cycle_and_can_be_undone(chain):
    ours, theirs = chain.mint(), chain.mint(signer=OUTSIDER, section=ARCHIVE)
    with refused("bad target"):
        chain.change(Action.MERGE, ours, target=number(ours))
    chain.change(Action.MERGE, ours, target=number(theirs))
    with refused("bad target"):
        chain.change(Action.MERGE, theirs, OUTSIDER, target=number(ours))
    chain.change(Action.RESTORE, ours)
    assert chain.state(ours)[1] == Status.PUBLIC


def test_a_transfer_within_an_authority_moves_the_right_to_edit(chain):
    name = chain.mint()
    chain.change(Action.TRANSFER, name, target=LABORATORY)
    with refused("not permitted"):
        chain.change(Action.EDIT, name, CURATOR, section=LIBRARY)
    chain.change(Action.EDIT, name, cast.NEIGHBOUR)
    assert chain.state(name)[:3] == (LABORATORY, Status.PUBLIC, 3)


def test_another_authority_must_be_offered_a_record_and_accept_it(chain):
    name = chain.mint()
    with refused("bad target"):
        chain.change(Action.TRANSFER, name, target=ARCHIVE)
    with refused("not permitted"):
        chain.change(Action.ACCEPT, name, OUTSIDER, section=ARCHIVE)
    chain.change(Action.OFFER, name, target=ARCHIVE)
    assert chain.state(name)[0] == LIBRARY
    chain.change(Action.ACCEPT, name, OUTSIDER, section=ARCHIVE)
    assert chain.state(name)[0] == ARCHIVE


@pytest.mark.parametrize(
    "ending",
    [
        {"action": Action.OFFER, "target": 0},
        {"action": Action.DECLINE, "signer": OUTSIDER, "section": ARCHIVE},
        {"action": Action.TRANSFER, "target": LABORATORY},
    ],
)
def test_an_offer_ends_when_it_is_taken_back_declined_or_overtaken(chain, ending):
    name = chain.mint()
    chain.change(Action.OFFER, name, target=ARCHIVE)
    chain.change(name=name, **ending)
    with refused("not permitted"):
        chain.change(Action.ACCEPT, name, OUTSIDER, section=ARCHIVE)

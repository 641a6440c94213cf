import json

import pytest
from django.db import connection

from apps.history import chain_proof, record_pages
from apps.identifiers.noid import record_id
from apps.ledger import abi
from apps.ledger.parts import Action, Change
from apps.limits.rates import Rate
from tests.support.cast import CURATOR, LABORATORY
from tests.support.demo import complaint, darkportal


@pytest.fixture
def record(portal):
    """With linked blocks, two versions in one block, a transfer and a merge."""
    record, survivor = portal.mint(title="Tides", payload="é" * 20_000), portal.mint()
    edit = Change(Action.EDIT, record.noid, 1, b'{"external_links":["https://example.org/"]}')
    portal.chain.write(CURATOR, edit, Change(Action.EDIT, record.noid, 2, b'{"title":"Third"}'))
    portal.chain.change(Action.MERGE, record.noid, target=int.from_bytes(record_id(survivor.noid)))
    portal.chain.change(Action.TRANSFER, record.noid, target=LABORATORY)
    portal.follow()
    return record


def verdict(client, record):
    return client.get(f"/{record.ark}?verify&json").json()


@pytest.mark.parametrize(
    "tampering",
    [
        "UPDATE records_record SET link = 'https://elsewhere.example/'",
        """UPDATE records_record SET document = '{"title": "Forged"}'""",
        "UPDATE records_record SET status = 2, notice = '{}'",
        "UPDATE records_record SET version = 3",
        "UPDATE history_version SET signer = '0x00' WHERE version = 2",
        "UPDATE history_version SET body = '{}' WHERE version = 2",
        "DELETE FROM history_version WHERE version = 3",
        "UPDATE records_linkedblock SET data = 'x'",
        "UPDATE sections_section SET shoulder = 'xxxx3' WHERE id = 2",
    ],
)
def test_a_row_altered_by_hand_is_caught_and_a_rebuild_mends_it(portal, client, record, tampering):
    with connection.cursor() as cursor:
        cursor.execute(tampering)
    assert verdict(client, record)["verified"] is False
    assert "does not match the register" in portal.page(None, f"/{record.ark}?verify")
    portal.follower.indexer.rebuild()
    assert verdict(client, record).items() >= {"verified": True, "versions": 5}.items()


def test_a_change_that_is_not_yet_indexed_is_no_fault(portal, client):
    record = portal.mint()
    portal.chain.change(Action.EDIT, record.noid)
    assert verdict(client, record).items() >= {"verified": True, "unindexed": 1}.items()


def test_verifying_is_rate_limited(portal, client, monkeypatch):
    monkeypatch.setattr(record_pages, "VERIFYING", Rate("none left", per_minute=0))
    answer = client.get(f"/{portal.mint().ark}?verify")
    assert answer.status_code == 429 and 0 < int(answer["Retry-After"]) <= 60


@pytest.mark.parametrize(
    ("true", "false"), [(b"Third", b"Fourt"), ("éé".encode(), b"eeee"), (b"example.org", None)]
)
def test_a_node_that_alters_or_leaves_out_an_event_is_caught(
    portal, record, monkeypatch, true, false
):
    logs = portal.chain.node.logs

    def lie(*query):
        for log in logs(*query):
            data = abi.from_hex(log["data"])
            if false or true not in data:
                yield log | {"data": abi.to_hex(data.replace(true, false or true))}

    monkeypatch.setattr(portal.chain.node, "logs", lie)
    with pytest.raises(chain_proof.BrokenProof):
        chain_proof.read(portal.chain.contract, record.noid).latest()


def test_the_command_needs_only_a_node_and_prints_what_json_gives(portal, client, record, tmp_path):
    def verify(ark):
        node = "--rpc", portal.chain.url, "--registry", portal.chain.contract.address
        return darkportal(tmp_path, "verify", ark, *node)

    assert json.loads(verify(record.ark).stdout) == client.get(f"/{record.ark}?json").json()
    assert "has no record" in complaint(verify("ark:/99999/none"))
    assert not any(tmp_path.iterdir())

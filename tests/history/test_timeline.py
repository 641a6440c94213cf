from apps.records import actions
from tests.support.cast import ADMIN, CURATOR


def versions(client, record):
    return client.get(f"/{record.ark}?history", headers={"Accept": "application/json"}).json()[
        "versions"
    ]


def test_each_version_says_who_changed_what(portal, client):
    record = portal.withdraw(portal.edit(portal.mint(title="Old"), ADMIN, title="New"), "Faulty.")
    record = portal.register(actions.restore(record, record.version))
    minted, edited, withdrawn, restored = versions(client, record)

    assert (minted["signer"], edited["signer"]) == (CURATOR.address, ADMIN.address)
    assert minted["changes"] == [{"field": "title", "before": None, "after": "Old"}]
    assert edited["changes"] == [{"field": "title", "before": "Old", "after": "New"}]
    assert {"field": "reason", "before": None, "after": "Faulty."} in withdrawn["changes"]
    assert (withdrawn["status"], restored["status"]) == ("withdrawn", "public")
    assert minted["cid"] != edited["cid"] == restored["cid"] == record.cid


def test_a_version_names_its_transaction_and_block(portal, client):
    (version,) = versions(client, portal.mint())
    receipt = portal.chain.node.receipt(version["transaction"])
    assert int(receipt["blockNumber"], 16) == version["block"]


def test_a_payload_in_linked_blocks_is_compared_whole(portal, client):
    before, after = "é" * 40_000, "é" * 40_000 + "!"
    record = portal.edit(portal.mint(payload=before), payload=after)
    assert versions(client, record)[1]["changes"] == [
        {"field": "payload", "before": before, "after": after}
    ]

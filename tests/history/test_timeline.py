from lxml import etree

from apps.history import record_pages, views
from apps.ledger.parts import ActKind
from apps.records import actions
from tests.support.cast import ADMIN, ARCHIVE, CURATOR, LIBRARY, OUTSIDER, UNIVERSITY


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


def test_a_version_gives_the_role_that_its_signer_held_then(portal, client):
    record = portal.edit(portal.mint(), ADMIN, title="By an admin")
    portal.chain.act(ADMIN, ActKind.CHANGE_CURATORS, LIBRARY, removed=CURATOR.address)
    portal.chain.act(ADMIN, ActKind.CHANGE_ADMINS, UNIVERSITY, added=CURATOR.address)
    portal.follow()
    portal.edit(record, title="Promoted")
    shown = versions(client, record)
    assert [each["role"] for each in shown] == ["curator", "admin", "admin"]
    assert shown[0]["did"] == f"did:pkh:eip155:1337:{CURATOR.address}"


def test_a_later_page_of_history_starts_from_the_version_before_it(portal, client, monkeypatch):
    monkeypatch.setattr(record_pages, "VERSIONS_PER_JSON_PAGE", 2)
    record = portal.edit(portal.withdraw(portal.mint(title="Old")), title="New")
    (third,) = client.get(client.get(f"/{record.ark}?history&json").json()["next"]).json()[
        "versions"
    ]
    assert third["changes"] == [{"field": "title", "before": "Old", "after": "New"}]


def test_activity_and_its_feed_list_changes_newest_first_by_section(portal, client, monkeypatch):
    monkeypatch.setattr(views, "CHANGES_PER_PAGE", 2)
    portal.edit(portal.mint(title="Tides"), title="Tides & <b>")
    portal.register(actions.reserve(portal.library, {"title": "Under embargo"}))
    portal.chain.mint({"title": "Gold\x01"}, OUTSIDER, ARCHIVE)
    portal.follow()

    def titles(query):
        feed = etree.fromstring(client.get(f"/activity.atom{query}").content)
        return feed.xpath("//*[local-name()='entry']/*[local-name()='title']/text()")

    assert titles("") == ["Registered: Gold ", "Edited: Tides & <b>"]
    assert titles("?section=tqmb3") == ["Edited: Tides & <b>", "Registered: Tides & <b>"]
    older = client.get("/activity", {"before": client.get("/activity").context["older"]})
    assert [each.version for each in older.context["changes"]] == [1]

from apps.accounts.wallet_addresses import fingerprint
from apps.ledger.parts import Action, ActKind
from apps.records import actions
from tests.support import cast
from tests.support.cast import ADMIN, CURATOR, GOVERNOR, LIBRARY, STRANGER, TICKET, UNIVERSITY


def test_a_sections_page_counts_charts_and_lists_its_records(portal, client):
    portal.withdraw(portal.mint(title="Gone"))
    portal.register(actions.reserve(portal.library, {"title": "Under embargo"}))
    moved = portal.mint(title="Moved")
    portal.chain.change(Action.TRANSFER, moved.noid, target=cast.LABORATORY)
    portal.mint(title="Tides")

    section, authority = client.get("/sections/tqmb3"), client.get("/authorities/tq")
    assert section.context["counts"].items() >= {"public": 1, "withdrawn": 1, "reserved": 1}.items()
    assert [bar.records for bar in section.context["chart"]] == [0] * 11 + [2]
    assert [record.title for record in section.context["recent"]] == ["Tides"]
    assert "ark:/99999/tqmb3" in section.text and "embargo" not in section.text
    assert {record.title for record in authority.context["recent"]} == {"Tides", "Moved"}
    assert "2 sections 2 records" in portal.page(None, "/authorities")


def test_every_act_is_in_the_change_log(portal):
    chain, key = portal.chain, f"key {fingerprint(STRANGER.address)}"
    chain.act(ADMIN, ActKind.DESCRIBE_AUTHORITY, UNIVERSITY, details=b'{"name":"Atlantis"}')
    chain.act(ADMIN, ActKind.DESCRIBE_SECTION, LIBRARY, details=b'{"name":"Maps"}')
    chain.invite(TICKET)
    chain.act(ADMIN, ActKind.CANCEL_INVITATION, LIBRARY, removed=TICKET.address)
    chain.invite(TICKET)
    chain.act(STRANGER, ActKind.ACCEPT_INVITATION, LIBRARY, details=chain.proof(TICKET, STRANGER))
    chain.act(ADMIN, ActKind.CHANGE_CURATORS, LIBRARY, removed=STRANGER.address)
    chain.carry(ActKind.GRANT_NAMESPACE, LIBRARY, naan=b"13030", prefix=b"c8")
    for kind in (ActKind.CLOSE_SECTION, ActKind.REOPEN_SECTION):
        chain.act(ADMIN, kind, LIBRARY)
    for side in ("added", "removed"):
        chain.act(ADMIN, ActKind.CHANGE_ADMINS, UNIVERSITY, **{side: STRANGER.address})
    for kind in (ActKind.SUSPEND_AUTHORITY, ActKind.REINSTATE_AUTHORITY, ActKind.REPLACE_ADMINS):
        chain.carry(kind, UNIVERSITY, added=STRANGER.address)
    chain.carry(ActKind.CHANGE_GOVERNORS, added=STRANGER.address, threshold=3)
    portal.follow()

    of_section = [
        *("Maps was created", "Maps was renamed", "Before Library After Maps"),
        *("invited to Maps", "was cancelled", "was accepted", "granted the ARKs in ark:/13030/c8"),
        *(f"{key} became a curator of Maps", f"{key} stopped being a curator"),
        *("Maps was closed", "Maps was reopened"),
    ]
    by_governors = [
        *("Atlantis was admitted", "Atlantis was suspended", "Atlantis was reinstated"),
        f"{key} became the only admin of Atlantis",
    ]
    by_admins = ["details of Atlantis were changed", f"{key} became an admin", "stopped being an"]
    of_governors = [f"{key} became a governor", "Before 2 After 3", "Proposed: Add a governor"]
    everything = of_section + by_governors + by_admins + of_governors

    def shown(path):
        log = portal.page(None, path).lower()
        return {line for line in everything if line.lower() in log}

    assert shown("/sections/tqmb3/log") == {*of_section}
    assert shown("/authorities/tq/log") == {*of_section, *by_governors, *by_admins}
    assert shown("/consortium/log") == {*by_governors, *of_governors, of_section[6]}
    assert shown("/authorities/rd/log") == set()


def test_markup_in_names_stays_text(portal):
    markup = '"><script>alert(1)</script>%s%(x)s'
    details = {"name": markup, "contact_url": "https://example.org/", "default_schema": markup}
    portal.do(ADMIN, "/authorities/tq/edit", **details, persistence_statement=markup)
    portal.do(ADMIN, "/sections/tqmb3/rename", name=markup)
    portal.post(CURATOR, "/your-name", name=markup)
    portal.post(STRANGER, "/join", name=markup, place="tqmb3")
    portal.do(GOVERNOR, "/consortium/admit", **details, prefix="xx", address=STRANGER.address)
    paths = {
        ADMIN: [
            *("/desk", "/authorities", "/authorities/tq", "/authorities/tq/log", "/join"),
            *("/authorities/tq/manage", "/authorities/tq/edit", "/authorities/tq/replace-key"),
            *("/sections/tqmb3", f"/sections/tqmb3/curators/{CURATOR.address}/remove"),
        ],
        GOVERNOR: ["/desk", "/consortium/manage", "/consortium/grant", "/consortium/proposals/3"],
    }
    for wallet, own in paths.items():
        for path in own:
            page = portal.browser(wallet).get(path).text
            assert "&lt;script&gt;alert" in page and "<script>alert" not in page, path

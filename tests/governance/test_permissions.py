"""Every role tries every action: on the contract, and at the portal's forms."""

import json
from dataclasses import dataclass, field

import pytest
from django.test import Client

from apps.identifiers import dagjson
from apps.ledger import parts
from apps.ledger.models import Request
from apps.ledger.node import Reverted
from apps.ledger.parts import Act, Action, ActKind, ActPart, Change, RecordsPart
from apps.people import role_applications
from apps.people.models import Application
from apps.records.models import Draft
from tests.support import cast
from tests.support.cast import ADMIN, ARCHIVE, CURATOR, LABORATORY, LIBRARY, TICKET, UNIVERSITY
from tests.support.portal import HTMX

FORMER_CURATOR, SECOND_ADMIN, NEWCOMER = map(cast.wallet, ["former", "second admin", "newcomer"])
ROLES = {
    "governor": cast.GOVERNOR,
    "admin": ADMIN,
    "curator": CURATOR,
    "curator of another section": cast.NEIGHBOUR,
    "admin elsewhere": cast.MUSEUM_ADMIN,
    "curator elsewhere": cast.OUTSIDER,
    "former curator": FORMER_CURATOR,
    "stranger": cast.STRANGER,
    "portal's relayer": cast.RELAYER,
}
GOVERNORS, ADMINS = {"governor"}, {"admin"}
KEEPERS, RECEIVERS = {"admin", "curator"}, {"admin elsewhere", "curator elsewhere"}
NEW, OLD = NEWCOMER.address, cast.TEAMMATE.address
SUSPENDED, CLOSED = 3, 4
DETAILS = {"name": "Lemuria", "contact_url": "https://lemuria.example/"}
NAMED = dagjson.encode({"name": "Maps"})


@dataclass
class Row:
    allowed: set
    part: object
    path: str
    fields: dict = field(default_factory=dict)


def act(allowed, path, kind, subject=0, fields=None, proposal=0, **members):
    return Row(allowed, ActPart(Act(kind, subject, **members), proposal), path, fields or {})


def change(allowed, path, fields, *members, section=LIBRARY, **more):
    return Row(allowed, RecordsPart(section, (Change(*members, **more),)), path, fields)


def governors_rows(own_proposal):
    change_governors, third = ActKind.CHANGE_GOVERNORS, cast.THIRD_GOVERNOR.address
    admitted = {"naan": b"99999", "prefix": b"xx", "details": dagjson.encode(DETAILS)}
    granted = {"section": "tqmb3", "naan": "13030", "prefix": "d9"}
    new, two, proposals = {"address": NEW}, {"threshold": 2}, "/consortium/proposals"
    rows = {
        "admit": (
            "/consortium/admit",
            ActKind.ADMIT_AUTHORITY,
            0,
            DETAILS | new | {"prefix": "xx"},
        ),
        "suspend": ("/authorities/tq/suspend", ActKind.SUSPEND_AUTHORITY, UNIVERSITY),
        "reinstate": ("/authorities/zz/reinstate", ActKind.REINSTATE_AUTHORITY, SUSPENDED),
        "new admin": ("/authorities/tq/new-admin", ActKind.REPLACE_ADMINS, UNIVERSITY, new),
        "add governor": ("/consortium/governors/add", change_governors, 0, new | two),
        "drop governor": (f"/consortium/governors/{third}/remove", change_governors, 0, two),
        "swap governor": (
            "/consortium/governors/replace",
            change_governors,
            0,
            new | {"old": third},
        ),
        "threshold": ("/consortium/threshold", change_governors, 0, {"threshold": 3}),
        "grant": ("/consortium/grant", ActKind.GRANT_NAMESPACE, LIBRARY, granted),
        "approve": (f"{proposals}/{own_proposal - 1}/approve", ActKind.SUSPEND_AUTHORITY, 2),
        "unapprove": (
            f"{proposals}/{own_proposal}/withdraw",
            ActKind.WITHDRAW_APPROVAL,
            own_proposal,
        ),
    }
    members = {
        "admit": {"added": NEW, **admitted},
        "new admin": {"added": NEW},
        "add governor": {"added": NEW},
        "drop governor": {"removed": third},
        "swap governor": {"added": NEW, "removed": third},
        "threshold": {"threshold": 3},
        "grant": {"naan": b"13030", "prefix": b"d9"},
        "approve": {"proposal": own_proposal - 1},
    }
    return {name: act(GOVERNORS, *row, **members.get(name, {})) for name, row in rows.items()}


def admins_rows(application):
    ours, library, second = "/authorities/tq", "/sections/tqmb3", SECOND_ADMIN.address
    admins, curators = (ActKind.CHANGE_ADMINS, UNIVERSITY), (ActKind.CHANGE_CURATORS, LIBRARY)
    new, maps, ticket = {"address": NEW}, {"name": "Maps"}, TICKET.address
    rows = {
        "describe": (f"{ours}/edit", ActKind.DESCRIBE_AUTHORITY, UNIVERSITY, DETAILS),
        "add admin": (f"{ours}/admins/add", *admins, new),
        "drop admin": (f"{ours}/admins/{second}/remove", *admins),
        "create": (f"{ours}/sections/new", ActKind.CREATE_SECTION, 1, maps | {"prefix": "xx"}),
        "rename": (f"{library}/rename", ActKind.DESCRIBE_SECTION, LIBRARY, maps),
        "close": (f"{library}/close", ActKind.CLOSE_SECTION, LIBRARY),
        "reopen": ("/sections/tqzz3/reopen", ActKind.REOPEN_SECTION, CLOSED),
        "add curator": (f"{library}/curators/add", *curators, new),
        "drop curator": (f"{library}/curators/{OLD}/remove", *curators),
        "let in": (f"/applications/{application}/approve", *curators),
        "swap key": (f"{ours}/replace-key", *curators, new | {"old": OLD}),
        "invite": (f"{library}/invitations/new", ActKind.INVITE, LIBRARY, {"ticket": NEW}),
        "uninvite": (f"{library}/invitations/{ticket}/cancel", ActKind.CANCEL_INVITATION, LIBRARY),
    }
    members = {
        "describe": {"details": dagjson.encode(DETAILS)},
        "drop admin": {"removed": second},
        "create": {"prefix": b"xx", "details": NAMED},
        "rename": {"details": NAMED},
        "drop curator": {"removed": OLD},
        "swap key": {"added": NEW, "removed": OLD},
        "uninvite": {"removed": ticket},
        **{name: {"added": NEW} for name in ("add admin", "add curator", "let in", "invite")},
    }
    return {name: act(ADMINS, *row, **members.get(name, {})) for name, row in rows.items()}


def records_rows(public, reserved, withdrawn, offered):
    title, body, one = {"title": "Maps"}, b'{"title":"Maps"}', {"version": 1}
    transfer, offer = "/desk/tqmb3/transfer", "/desk/tqmb3/offers/rdch3"
    why, picked, ticked = b'{"reason":"No."}', {"arks": f"ark:/{public}"}, {"noids": offered}
    rows = {
        "mint": ("draft", title, Action.MINT, "", 0, body),
        "reserve": ("draft/reservation", {}, Action.RESERVE, "", 0, b"{}"),
        "register": ("draft old_noid 13030/c8x", title, Action.REGISTER, "13030/c8x", 0, body),
        "publish": (f"draft noid {reserved}", title, Action.PUBLISH, reserved, 1, body),
        "edit": (f"draft noid {public}", title, Action.EDIT, public, 1, body),
        "withdraw": (
            f"/records/withdraw?ark=ark:/{public}",
            one | {"reason": "No."},
            Action.WITHDRAW,
            public,
            1,
            why,
        ),
        "restore": (
            f"/records/restore?ark=ark:/{withdrawn}",
            {"version": 2},
            Action.RESTORE,
            withdrawn,
            2,
        ),
        "transfer": (
            transfer,
            picked | {"receiver": "tqdt3"},
            Action.TRANSFER,
            public,
            1,
            b"",
            LABORATORY,
        ),
        "offer": (transfer, picked | {"receiver": "rdch3"}, Action.OFFER, public, 1, b"", ARCHIVE),
        "take back": (offer, ticked | {"answer": "end"}, Action.OFFER, offered, 1),
    }
    return {name: change(KEEPERS, *row) for name, row in rows.items()} | {
        answer: change(
            RECEIVERS, offer, ticked | {"answer": answer}, action, offered, 1, section=ARCHIVE
        )
        for answer, action in (("accept", Action.ACCEPT), ("decline", Action.DECLINE))
    }


@pytest.fixture
def table(portal):
    chain = portal.chain
    chain.carry(ActKind.ADMIT_AUTHORITY, added=TICKET.address, naan=b"99999", prefix=b"zz")
    chain.carry(ActKind.SUSPEND_AUTHORITY, SUSPENDED)
    chain.carry(ActKind.GRANT_NAMESPACE, LIBRARY, naan=b"13030", prefix=b"c8")
    chain.act(cast.SECOND_GOVERNOR, ActKind.SUSPEND_AUTHORITY, cast.MUSEUM)
    chain.act(cast.GOVERNOR, ActKind.CHANGE_GOVERNORS, threshold=1)
    chain.act(ADMIN, ActKind.CREATE_SECTION, UNIVERSITY, prefix=b"zz")
    chain.act(ADMIN, ActKind.CLOSE_SECTION, CLOSED)
    chain.act(ADMIN, ActKind.CHANGE_ADMINS, UNIVERSITY, added=SECOND_ADMIN.address)
    for side in ("added", "removed"):
        chain.act(ADMIN, ActKind.CHANGE_CURATORS, LIBRARY, **{side: FORMER_CURATOR.address})
    chain.invite(TICKET)
    kinds = [Action.MINT, Action.RESERVE, Action.MINT, Action.MINT]
    noids = chain.write(CURATOR, *(Change(kind, body=b"{}") for kind in kinds)).noids
    chain.change(Action.WITHDRAW, noids[2])
    chain.change(Action.OFFER, noids[3], target=ARCHIVE)
    portal.follow()
    portal.browser(NEWCOMER)
    role_applications.ask_for_access(NEW, "Ana", portal.library, lost_key=False)
    return (
        governors_rows(chain.read("proposal_count"))
        | admins_rows(Application.objects.get().id)
        | records_rows(*noids)
    )


def expected(table):
    return {name: row.allowed for name, row in table.items()}


def test_the_contract_allows_each_action_to_its_roles_alone(portal, table):
    def is_allowed(wallet, part):
        call = portal.chain.sign(wallet, part).call()
        try:
            portal.chain.node.dry_run(cast.RELAYER.address, portal.chain.contract.address, call)
        except Reverted as refusal:
            assert refusal.reason == "not permitted"
            return False
        return True

    allowed = {
        name: {role for role, wallet in ROLES.items() if is_allowed(wallet, row.part)}
        for name, row in table.items()
    }
    assert allowed == expected(table)
    # An invitation's acceptance is open to any wallet with its link: see test_invitations.py.
    acts = {row.part.act.kind for row in table.values() if isinstance(row.part, ActPart)}
    assert acts == set(ActKind) - {ActKind.ACCEPT_INVITATION}


def test_the_portal_asks_those_roles_alone_to_sign_that_very_action(portal, table):
    clients = {role: portal.browser(wallet) for role, wallet in ROLES.items()}

    def is_asked(client, row):
        answer = client.post(address_of(row, client), row.fields, headers=HTMX)
        if answer.status_code != 204:
            assert answer.status_code in (400, 403, 404) or "not allowed" in answer.text
            return False
        request = json.loads(answer["HX-Trigger"])["sign"]["url"].rsplit("/")[-1]
        (part,) = Request.objects.get(id=request).parts.all()
        assert parts.unpack(part.function, bytes(part.arguments)) == row.part
        return True

    def address_of(row, client):
        """Even a wallet with no role may have a draft, from when it had one."""
        if not row.path.startswith("draft"):
            return row.path
        step, *member = row.path.removeprefix("draft").split(" ")
        account = client.session["_auth_user_id"]
        about = dict([member]) if member else {}
        draft = Draft.objects.create(account_id=account, section=portal.library, **about)
        return draft.get_absolute_url() + step

    asked = {
        name: {role for role, client in clients.items() if is_asked(client, row)}
        for name, row in table.items()
    }
    assert asked == expected(table)
    for row in table.values():
        path = address_of(row, clients["curator"])
        assert Client().post(path, row.fields, headers=HTMX).status_code == 401

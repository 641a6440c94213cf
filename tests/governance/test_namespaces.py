import pytest

from apps.governance import motion_checks
from apps.ledger.node import Reverted
from apps.ledger.parts import Act, ActKind, ActPart
from apps.ledger.refusals import Refusal
from apps.records import actions
from apps.records.models import Status
from tests.support import cast
from tests.support.cast import CURATOR, GOVERNOR, LIBRARY, NEIGHBOUR, SECOND_GOVERNOR

EXISTING, GRANT = "/desk/tqmb3/existing", "/consortium/grant"


@pytest.fixture(autouse=True)
def granted(portal):
    portal.do(GOVERNOR, GRANT, section="tqmb3", naan="13030", prefix="ark:/13030/8-c…")
    portal.do(SECOND_GOVERNOR, "/consortium/proposals/3/approve")


def test_a_prefix_that_may_be_a_slip_is_refused(portal):
    for prefix in ("", "-", "/", "d1, d2", "d*", "ark:/12345/d"):
        complaint = portal.complaint(GOVERNOR, GRANT, section="tqmb3", naan="13030", prefix=prefix)
        assert "prefix" in complaint


def test_an_old_ark_is_registered_under_its_own_name(portal, client):
    assert "Register an existing ARK" in portal.page(CURATOR, "/desk")
    opened = portal.post(CURATOR, EXISTING, ark="https://n2t.net/ark:13030/8c-Ab1")
    portal.do(CURATOR, opened["HX-Redirect"], url="https://example.org/old")
    assert client.get("/ark:/13030/8cAb1")["Location"] == "https://example.org/old"
    assert "registered already" in portal.complaint(CURATOR, EXISTING, ark="ark:/13030/8cAb1")


def test_an_old_ark_can_be_reserved(portal):
    record = portal.register(actions.reserve(portal.library, {}, "ark:/13030/8cx"))
    assert (record.noid, record.status) == ("13030/8cx", Status.RESERVED)


@pytest.mark.parametrize(
    ("ark", "words"),
    [
        ("ark:/13030/8d", "not in a range granted"),
        ("ark:/99999/tqmb3kh97gh8m", "not in a range granted"),
        ("8cx", "Enter an ARK"),
        ("ark:/13030/8c" + "x" * 250, "255 characters"),
    ],
)
def test_another_ark_is_refused(portal, ark, words):
    assert words in portal.complaint(CURATOR, EXISTING, ark=ark)


def test_the_range_is_one_sections_alone(portal):
    assert "not in a range" in portal.complaint(
        NEIGHBOUR, "/desk/tqdt3/existing", ark="ark:13030/8c1"
    )


def test_a_naan_with_a_grant_is_not_sent_to_the_global_resolver_which_may_send_it_back(client):
    assert "No record has this ARK" in client.get("/ark:/13030/8cx").text
    beside = client.get("/ark:/13030/9x", headers={"Accept": "text/html"})
    assert (beside.status_code, "https://n2t.net/ark:/13030/9x" in beside.text) == (404, True)
    assert client.get("/ark:/1303/9x")["Location"] == "https://n2t.net/ark:/1303/9x"


def test_the_portal_and_the_contract_agree_on_what_overlaps(portal):
    chain = portal.chain
    chain.carry(ActKind.GRANT_NAMESPACE, LIBRARY, naan=b"12345", prefix=b"zz")
    chain.carry(ActKind.CHANGE_GOVERNORS, threshold=1)
    portal.follow()

    def verdicts(act):
        ours = theirs = None
        try:
            motion_checks.check(act)
        except Refusal as refusal:
            ours = refusal.reason
        try:
            call = chain.sign(GOVERNOR, ActPart(act)).call()
            chain.node.dry_run(cast.RELAYER.address, chain.contract.address, call)
        except Reverted as refusal:
            theirs = refusal.reason
        return ours, theirs

    prefixes = b",8,8c,8c1,8C,0013,z,zzzz,zzzz3,ZZZZ3k,zzzz4,zzzzz3,za,a b".split(b",")
    naans = [b"13030", b"99999", b"12345", b"1303", b"a"]
    acts = [Act(ActKind.GRANT_NAMESPACE, 3, naan=n, prefix=p) for n in naans for p in prefixes]
    acts += [Act(ActKind.ADMIT_AUTHORITY, 0, CURATOR.address, naan=n, prefix=b"xx") for n in naans]
    found = list(map(verdicts, acts))
    assert [ours for ours, _ in found] == [theirs for _, theirs in found]
    assert {ours for ours, _ in found} == {None, "namespaces overlap", "bad prefix", "bad naan"}

"""Drafts that are handed to colleagues, and those of a key that loses its role."""

import pytest

from apps.ledger.models import Request
from apps.ledger.parts import ActKind
from apps.notices.waiting import Waiting
from apps.records import handovers
from apps.records.models import Draft, Record
from tests.support import cast
from tests.support.cast import ADMIN, CURATOR, OUTSIDER, STRANGER, TEAMMATE


@pytest.fixture
def draft(portal):
    """Its address."""
    address = portal.browser(CURATOR).get("/desk/tqmb3/new").url
    portal.post(CURATOR, f"{address}/save", title="Tide tables")
    return address


def opens(portal, wallet, draft):
    return portal.browser(wallet).get(draft).status_code == 200


def replace_key(portal, old, new):
    portal.do(ADMIN, "/authorities/tq/replace-key", old=old.address, address=new.address)
    portal.accept_roles(new)


def remove(portal, wallet):
    portal.do(ADMIN, f"/sections/tqmb3/curators/{wallet.address}/remove")


def test_a_colleague_checks_a_draft_and_publishes_it_under_its_reserved_ark(portal, draft):
    (noid,) = portal.do(CURATOR, f"{draft}/reservation").noids()
    portal.post(CURATOR, f"{draft}/hand-over", note="Is the date right?")
    assert "Is the date right?" in portal.page(TEAMMATE, "/desk")
    assert "Tide tables" not in portal.page(OUTSIDER, "/desk")
    assert "It waits for a colleague" in portal.page(CURATOR, "/desk")
    assert not opens(portal, CURATOR, draft)
    assert portal.post(OUTSIDER, f"{draft}/take").status_code == 403
    portal.post(TEAMMATE, f"{draft}/take")
    assert portal.post(ADMIN, f"{draft}/take").status_code == 403
    assert portal.post(TEAMMATE, f"{draft}/discard").status_code == 403
    assert "Is the date right?" in portal.page(TEAMMATE, draft)
    portal.do(TEAMMATE, draft, issued="2026")
    record = Record.objects.get()
    assert (record.noid, record.signer) == (noid, TEAMMATE.address)
    assert record.document == {"title": "Tide tables", "issued": "2026"}
    assert "Drafts" not in portal.page(CURATOR, "/desk")
    assert "by a colleague Tide tables" in portal.page(CURATOR, "/desk")
    assert "with a colleague now" in portal.browser(CURATOR).get(draft).text
    assert portal.browser(OUTSIDER).get(draft).status_code == 404
    assert [each.path for each in Waiting(CURATOR.address).to_mail()] == [f"/{record.ark}?info"]
    assert portal.post(CURATOR, f"{draft}/take").status_code == 403


def test_a_draft_comes_back_with_its_changes_and_a_note(portal, draft):
    portal.post(CURATOR, f"{draft}/hand-over")
    portal.post(TEAMMATE, f"{draft}/take")
    assert portal.post(TEAMMATE, f"{draft}/pass", publisher="Us")["HX-Redirect"].endswith("back")
    portal.post(TEAMMATE, f"{draft}/hand-back", note="Add the pages.")
    assert not opens(portal, TEAMMATE, draft)
    assert "1 thing waits for you" in portal.page(CURATOR, "/desk")
    assert "Add the pages." in portal.page(CURATOR, draft)
    portal.do(CURATOR, draft)
    assert Record.objects.get().document == {"title": "Tide tables", "publisher": "Us"}
    assert "for you" not in portal.page(CURATOR, "/desk")


def test_its_author_can_take_a_draft_back(portal, draft):
    portal.post(CURATOR, f"{draft}/hand-over")
    portal.post(TEAMMATE, f"{draft}/take")
    portal.post(CURATOR, f"{draft}/take")
    assert opens(portal, CURATOR, draft)
    assert portal.post(TEAMMATE, f"{draft}/save", title="Lost").status_code == 404


def test_two_people_cannot_both_publish_one_draft(portal, draft):
    asked = portal.post(CURATOR, draft)
    portal.post(CURATOR, f"{draft}/hand-over")
    portal.post(TEAMMATE, f"{draft}/take")
    portal.do(TEAMMATE, draft)
    Request.objects.update(dismissed=False)  # as if it had been prepared during the handover
    refused = portal.send_signature(portal.browser(CURATOR), asked, CURATOR)
    assert "with a colleague now" in refused.json()["error"]
    portal.follow()
    assert Record.objects.count() == 1


def test_a_signed_or_empty_draft_is_not_handed_over(portal, draft):
    portal.sign_as_asked(portal.browser(CURATOR), portal.post(CURATOR, draft))
    assert "signed and sent" in portal.complaint(CURATOR, f"{draft}/hand-over")
    empty = portal.browser(CURATOR).get("/desk/tqmb3/new").url
    assert "nothing to check" in portal.complaint(CURATOR, f"{empty}/hand-over")


def test_drafts_follow_a_replaced_key_with_their_reserved_ark(portal, draft):
    (noid,) = portal.do(CURATOR, f"{draft}/reservation").noids()
    replace_key(portal, CURATOR, STRANGER)
    assert not opens(portal, CURATOR, draft)
    assert "Tide tables" in portal.page(STRANGER, "/desk").partition("Drafts")[2]
    assert portal.do(STRANGER, draft).noids() == [noid]
    assert Record.objects.get().title == "Tide tables"


def test_a_draft_is_handed_back_to_its_authors_new_key(portal, draft):
    portal.post(CURATOR, f"{draft}/hand-over")
    portal.post(TEAMMATE, f"{draft}/take")
    replace_key(portal, CURATOR, STRANGER)
    portal.post(TEAMMATE, f"{draft}/hand-back")
    assert opens(portal, STRANGER, draft)


def test_a_leavers_draft_passes_to_the_section_and_opens_from_its_reserved_record(portal, draft):
    (noid,) = portal.do(CURATOR, f"{draft}/reservation").noids()
    remove(portal, CURATOR)
    assert not opens(portal, CURATOR, draft)
    assert "no longer works here" in portal.page(TEAMMATE, "/desk")
    assert portal.browser(TEAMMATE).get(f"/records/edit?ark=ark:/{noid}").url == draft
    assert "no longer works here" not in portal.page(ADMIN, "/desk")


def test_a_draft_whose_submission_fails_with_its_key_follows_later(portal, draft):
    portal.sign_as_asked(portal.browser(CURATOR), portal.post(CURATOR, draft))
    swap = {"added": STRANGER.address, "removed": CURATOR.address}
    portal.chain.act(ADMIN, ActKind.CHANGE_CURATORS, cast.LIBRARY, **swap)
    portal.follow()
    handovers.follow_roles()
    assert (Record.objects.count(), opens(portal, STRANGER, draft)) == (0, True)


def test_neither_a_rebuild_nor_a_closure_moves_a_draft(portal):
    remove(portal, CURATOR)
    portal.do(ADMIN, "/sections/tqmb3/curators/add", address=CURATOR.address)
    draft = portal.browser(CURATOR).get("/desk/tqmb3/new").url
    portal.post(CURATOR, f"{draft}/save", title="Tide tables")
    portal.follower.indexer.span = 1
    portal.follower.indexer.rebuild()
    portal.do(ADMIN, "/sections/tqmb3/close")
    handovers.follow_roles()
    assert Draft.objects.get().handed is None

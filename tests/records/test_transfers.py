from collections import defaultdict

import pytest
from lxml import html

from apps.records import actions, transfer_forms
from apps.records.models import Record
from tests.support.cast import ARCHIVE, CURATOR, LABORATORY, LIBRARY, NEIGHBOUR, OUTSIDER

TRANSFER, OFFER = "/desk/tqmb3/transfer", "/desk/tqmb3/offers/rdch3"


@pytest.fixture
def records(portal):
    portal.register(*(actions.mint(portal.library, {"title": f"Tide {n}"}) for n in range(3)))
    return list(Record.objects.order_by("noid"))


def keepers():
    return list(Record.objects.order_by("noid").values_list("section", flat=True))


def test_a_transfer_within_an_authority_is_at_once_and_keeps_the_ark(portal, client, records):
    listed = f"https://n2t.net/{records[0].ark}\r\n\r\n{records[1].ark.upper()}\n{records[0].ark}"
    portal.do(CURATOR, TRANSFER, arks=listed, receiver="tqdt3")
    assert keepers() == [LABORATORY, LABORATORY, LIBRARY]
    assert client.get(f"/{records[0].ark}?json").json()["section"] == "tqdt3"
    assert "2 records" in portal.page(NEIGHBOUR, "/desk")


def test_another_authority_accepts_some_and_declines_the_rest(portal, records):
    portal.do(CURATOR, TRANSFER, everything="on", receiver="rdch3")
    assert keepers() == [LIBRARY] * 3
    assert "Library offers 3 records to Archive" in portal.page(OUTSIDER, "/desk")
    portal.edit(records[0], title="Edited while on offer")
    portal.do(OUTSIDER, OFFER, answer="accept", noids=[records[0].noid, records[1].noid])
    portal.do(OUTSIDER, OFFER, answer="decline", noids=records[2].noid)
    assert keepers() == [ARCHIVE, ARCHIVE, LIBRARY]
    assert "offers" not in portal.page(CURATOR, "/desk")

    for path in ("/sections/tqmb3/log", "/sections/rdch3/log", "/authorities/rd/log"):
        log = portal.page(None, path)
        assert "Library offered 3 records to Archive" in log
        assert "Archive accepted 2 records from Library" in log
        assert "Archive declined 1 record from Library" in log


def test_an_offer_can_be_taken_back(portal, records):
    portal.do(CURATOR, TRANSFER, arks=records[0].ark, receiver="rdch3")
    portal.do(CURATOR, OFFER, answer="end", noids=records[0].noid)
    assert "No record is on offer" in portal.page(OUTSIDER, OFFER)
    assert "took back its offer of 1 record to Archive" in portal.page(None, "/sections/rdch3")


def test_records_beyond_the_list_are_accepted_only_if_asked(portal, records, monkeypatch):
    monkeypatch.setattr("apps.records.views.transfer.MAX_LISTED", 2)
    portal.do(CURATOR, TRANSFER, everything="on", receiver="rdch3")
    assert "Also the 1 that are not listed" in portal.page(OUTSIDER, OFFER)
    portal.do(OUTSIDER, OFFER, answer="accept", noids=records[0].noid, everything="on")
    assert keepers() == [ARCHIVE, LIBRARY, ARCHIVE]


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"arks": "tides"}, "“tides” is not the ARK of a record in this section"),
        ({}, "Enter the ARKs"),
        ({"everything": "on", "receiver": "tqmb3"}, "Choose another"),
        ({"arks": "x\n" * (transfer_forms.MAX_RECORDS + 1)}, "at most 20,000"),
    ],
    ids=["not an ARK", "nothing", "to itself", "too many"],
)
def test_a_faulty_transfer_is_explained(portal, fields, words):
    assert words in portal.complaint(CURATOR, TRANSFER, **{"receiver": "tqdt3"} | fields)


def as_shown(portal):
    """The fields of the offer's page, as a browser would send them."""
    page = html.fromstring(portal.browser(OUTSIDER).get(OFFER).text)
    fields = defaultdict(list, answer=["accept"])
    for name, value in page.xpath("//main//form")[0].form_values():
        fields[name].append(value)
    return fields


def test_accepting_signs_for_the_version_that_the_page_showed(portal, records):
    portal.do(CURATOR, TRANSFER, everything="on", receiver="rdch3")
    fields = as_shown(portal)
    portal.edit(records[0], title="Swapped behind the page")
    assert f"{records[0].ark} has changed" in portal.complaint(OUTSIDER, OFFER, **fields)
    assert keepers() == [LIBRARY] * 3
    portal.do(OUTSIDER, OFFER, **as_shown(portal))
    assert keepers() == [ARCHIVE] * 3


def test_the_unlisted_records_are_accepted_only_as_they_were(portal, records, monkeypatch):
    monkeypatch.setattr("apps.records.views.transfer.MAX_LISTED", 2)
    portal.do(CURATOR, TRANSFER, everything="on", receiver="rdch3")
    fields = as_shown(portal)
    portal.edit(records[2], title="Swapped behind the page")
    assert "not listed have changed" in portal.complaint(OUTSIDER, OFFER, **fields, everything="on")
    portal.do(OUTSIDER, OFFER, **fields)
    assert keepers() == [ARCHIVE, ARCHIVE, LIBRARY]

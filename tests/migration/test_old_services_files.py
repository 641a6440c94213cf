"""Importing what EZID, arklet, NOID and dARK export. All the records here are fictional."""

import json

import pytest
from django.test import Client

from apps.ledger.models import Part
from apps.records import actions, private_texts
from apps.records.models import Record
from tests.support import shared
from tests.support.files import as_csv

EZID = """:: ark:/55501/q3a
_created: 1300000000
_export: no
_status: public
_target: https://ezid.example.edu/id/ark:/55501/q3a
erc: who: Reis, Bo%0Awho: Luz, Ana%0Awhat: Tide%0A  tables
box: 7%25

:: ark:/55501/q3b
_status: unavailable | at its author's wish
_target: https://r.example/b
what: Neap tides

:: ark:/55501/q3c
_status: reserved
dc.title: Sealed soundings
"""


def case(name):
    return shared.path(f"cases/migration/{name}").read_bytes()


def record(name):
    return private_texts.revealed(Record.objects.get(noid=name))


def cited(name):
    document = record(name).document
    names = [each["name"] for each in document.get("creators", [])]
    return document.get("title"), *names, document.get("issued")


def elements(name):
    return {each["name"]: each["value"] for each in record(name).document["elements"]}


def answer(name):
    reply = Client().get(f"/ark:/{name}")
    return reply.get("Location") or reply.status_code


def is_on_the_chain(text):
    return any(text.encode() in bytes(each.arguments) for each in Part.objects.all())


def is_harvested(name):
    page = Client().get(f"/oai?verb=GetRecord&metadataPrefix=oai_dc&identifier=ark:/{name}")
    return "<metadata>" in page.text


def test_an_ezid_download_keeps_its_elements_take_downs_and_secrets(grant, librarian, portal):
    grant("55501/q3")
    assert librarian.imports(EZID) == {"minted": 3}
    assert record("55501/q3a").document.keys() == {"title", "creators", "elements"}
    assert cited("55501/q3a") == ("Tide tables", "Reis, Bo", "Luz, Ana", None)
    assert (elements("55501/q3a")["box"], is_harvested("55501/q3a")) == ("7%", False)
    assert "First issued13 March 2011" in portal.page(None, "/ark:/55501/q3a")
    assert (answer("55501/q3b"), answer("55501/q3c")) == (410, 404)
    assert "at its author's wish" in portal.page(None, "/ark:/55501/q3b?info")
    assert cited("55501/q3c")[0] == "Sealed soundings"
    assert (is_on_the_chain("Neap tides"), is_on_the_chain("Sealed")) == (True, False)
    assert librarian.imports(EZID) == {"unchanged": 3}


def test_a_take_down_that_was_only_reserved_becomes_one(grant, librarian, portal):
    grant("55501/q3")
    portal.register(actions.reserve(portal.library, {}, "ark:/55501/q3b"))
    assert librarian.imports(EZID) == {"minted": 2, "withdrawn": 1}
    assert (answer("55501/q3b"), cited("55501/q3b")[0]) == (410, "Neap tides")


def test_a_take_down_lands_in_one_transaction_with_its_registration(grant, librarian):
    grant("55501/q3")
    rows = ([f"ark:/55501/q3{n}", "unavailable" if n else "public"] for n in range(40))
    job = librarian.preview(as_csv(["_id", "_status"], *rows))
    librarian.finish(job)
    assert [each.unpacked().changes[-1].action.name for each in job.request.parts.all()] == [
        "WITHDRAW",
        "WITHDRAW",
    ]
    assert [each.noid for each in job.rows.all()] == [f"55501/q3{n}" for n in range(40)]


def test_two_names_that_differ_only_by_a_hyphen_are_reported(grant, librarian):
    grant("55501/q3")
    rows = [["ark:/55501/q3a-b", "https://r.example/1"], ["ark:/55501/q3ab", "https://r.example/2"]]
    assert librarian.imports(as_csv(["ark", "url"], *rows)) == {"minted": 1, "errors": 1}


def test_an_older_noid_binder_is_read_and_a_dump_that_is_cut_short_is_refused(grant, librarian):
    grant("55501/")
    dump = (
        "VERSION=3\nformat=print\nHEADER=END\n :/size\n 9\n 55501/t1\\09:/c\n"
        " i|20060508112522|op|1\n 55501/t1\\09goto\n https://r.example/1\n 55501/t1\\09what\n"
        " Mar\\c3\\a9s\n 55501/t2\\09:/h\n 1\n"
    )
    assert "cut short" in librarian.preview(dump).problem
    assert librarian.imports(dump + "DATA=END\n") == {"minted": 2}
    assert elements("55501/t1") == {"_created": "1147087522", "what": "Marés"}
    assert (answer("55501/t1"), answer("55501/t2")) == ("https://r.example/1", 404)


def test_the_shared_ezid_files(grant, librarian, portal):
    grant("12345/x5")
    grant("54321/k7")
    for name in ("ezid-ui-download.csv", "ezid-datacite-profile.anvl", "ezid.xml"):
        librarian.imports(case(name))
    job = librarian.preview(case("ezid.anvl"))
    assert librarian.finish(job) == {"minted": 6, "errors": 1}
    assert "doi:10.5072/FK2QUAY7, whose shadow ARK is ark:/b5072/" in job.rows.last().message
    expected = {
        "12345/x5aa11bb": ("Tide tables of Ynys", "Orrin, Pell", None),
        "12345/x5cc22dd": ("Lock keepers' almanac", "Vashti, Lune", None),
        "12345/x5ee33ff": ("Soundings of the inner basin", "Marrow, Ode", "2017"),
        "12345/x5gg44hh": ("Buoys and beacons", "Quill, Tam", "1931"),
        "54321/k7aa03": ("Eel counts at the weir", "Drewel, Pim", "2014"),
        "54321/k7aa04": ("Survey of the mud flats", "Halm, Ysolde", "1931"),
        "54321/k7bb01": ("Heron sightings by month", "Drewel, Pim", "2015"),
    }
    assert {name: cited(name) for name in expected} == expected
    in_xml = record("12345/x5ee33ff").document
    assert (in_xml["publisher"], in_xml.get("external_pids")) == ("Weir College", None)
    assert elements("12345/x5ee33ff")["datacite"].endswith("</resource>")
    assert elements("12345/x5gg44hh")["local.shelf"] == "B-17"
    assert "_created: 1300812337\n" in Client().get("/id/ark:/54321/k7aa01").text
    assert (is_harvested("54321/k7aa03"), is_harvested("54321/k7aa04")) == (True, False)
    assert [answer(f"54321/k7aa0{n}") for n in (2, 5, 6)] == [410, 200, 404]
    assert not is_on_the_chain("Tessaly")
    for ending in (".pdf", "_s1", "?page=3"):
        assert answer(f"54321/k7aa01{ending}") == f"https://old.example.org/item/1{ending}"
    assert librarian.imports(case("ezid-second-download.anvl")) == {"withdrawn": 1}
    assert (answer("54321/k7aa01"), elements("54321/k7aa01")["shelfmark"]) == (410, "MS 44/b")
    assert "taken down by court order" in portal.page(None, "/ark:/54321/k7aa01?info")


def test_the_shared_files_of_arklet_noid_and_dark(grant, librarian):
    for start in ("54322/", "54323/", "54324/", "8033/"):
        grant(start)
    for name in ("arklet", "frick", "dark1-short-naan", "dark2"):
        librarian.imports(case(f"{name}.csv"))
    librarian.imports(case("noid-dump.txt"))
    librarian.imports(case("dark1-info.jsonl"))
    assert elements("54322/s2w8rt4n6kq") == {
        "commitment": "Kept unchanged for good",
        "_created": "1646128800",
        "_updated": "1672567200",
    }
    assert (answer("54322/s2d3mh9x0pb"), is_on_the_chain("not yet cleared")) == (404, False)
    frick = elements("54322/f5n7c2v9tzk")
    assert [frick[f"dc.{name}"] for name in ("identifier", "format", "relation", "source")] == [
        "1914.1.07",
        "oil on panel",
        "https://old.example.org/f/2",
        "https://old.example.org/catalogue",
    ]
    targets = {
        "54323/t00000b1c": "n/1",
        "54323/t00000c2d": "n/2",
        "54324/0013000004bb9": "handle/1/3",
        "54324/001300001bb21": "handle/1/1",
        "54324/2000000001x": "handle/1/2",
        "8033/fkwff300001v": "d/1",
    }
    assert {name: answer(name)[24:] for name in targets} == targets
    assert cited("54324/0013000004bb9") == ("Salt prices", "Ombrel, Tavia", None)
    payload = json.loads(record("54324/0013000004bb9").document["payload"])
    assert payload == json.loads(case("dark1-info.jsonl"))["payload"]


def test_a_galleys_ark_leads_to_its_file_and_the_others_are_reported(grant, librarian):
    grant("12345/")
    job = librarian.preview(case("ojs-ark-plugin.xml"))
    first, _second, ungranted, *_galleys = (each.message for each in job.rows.all())
    assert first.endswith("does not register: ark:/12345/rev.v3i2.")
    assert "would get a second ARK" in ungranted and "mar.v1i1.36.g7" in ungranted
    assert librarian.finish(job) == {"minted": 5}
    page = "https://ojs.example.org/index.php/rev/article/view/35"
    assert (answer("12345/rev.v3i2.35"), answer("12345/rev.v3i2.35.g7")) == (page, f"{page}/7")
    assert librarian.imports(case("ojs-ark-plugin.xml")) == {"unchanged": 5}


@pytest.mark.parametrize("is_granted", [False, True])
def test_a_resolvers_link_that_is_listed_first_is_not_the_target(grant, librarian, is_granted):
    if is_granted:
        grant("12345/c8")
    librarian.imports(case("ark-url-listed-first.xml"))
    assert Record.objects.get().link == "https://repo.example.org/handle/123456789/79"


def test_an_item_whose_only_link_is_its_ark_gets_no_link_and_a_note(grant, librarian):
    grant("12345/c8")
    job = librarian.preview(
        case("dataverse-permalink.xml").replace(b"PORTAL_URL", b"http://testserver")
    )
    assert ["own address" in each.message for each in job.rows.all()] == [True, True, False]
    librarian.finish(job)
    assert (answer("12345/c8QK7ZTB"), answer("12345/c8QK7ZTC")) == (200, 200)


@pytest.mark.parametrize("host", [b"http://testserver", b"https://another-portal.example"])
def test_a_harvest_in_which_an_item_lists_its_new_ark_changes_nothing(librarian, host):
    librarian.imports(case("loop-1-first-harvest.xml"))
    listed = host + b"/" + Record.objects.get().ark.encode()
    again = case("loop-2-second-harvest.xml").replace(b"PORTAL_URL/THE_ARK", listed)
    assert librarian.imports(again) == {"unchanged": 1}

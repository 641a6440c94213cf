import json
from hashlib import sha256
from urllib.parse import quote

import pytest
from django.test import Client
from rocrate.rocrate import ROCrate

from apps.records import actions, file_lists
from apps.records.documents import InvalidDocument
from apps.records.models import Record
from apps.records.validators import Misfit
from tests.support.cast import CURATOR, OUTSIDER
from tests.support.registries import ORCID, ROR

A, B, C = (sha256(each.encode()).hexdigest() for each in "abc")
ODD = "2021/maré  alta-1 (50%) #2?.v3"


def file(path, checksum, **more):
    return {"path": path, "sha256": checksum, **more}


@pytest.fixture
def dataset(portal):
    """In version 2 one file has changed and one has moved."""
    first = [file("2021/a.csv", A, size=1), file(ODD, B, urls=["https://vault.example/odd"])]
    creator = {
        "name": "Carberry, Josiah",
        "orcid": ORCID,
        "affiliation": {"name": "CDL", "ror": ROR},
    }
    record = portal.mint(
        title="Readings", creators=[creator], files=first, external_links=["https://r.example/v1/"]
    )
    return portal.edit(
        record,
        files=[file("2021/a.csv", C), file("b.csv", B)],
        external_links=["https://r.example/v2"],
    )


@pytest.mark.parametrize(
    "text",
    [
        f"{A}  data/a b.csv\n",
        f"{A.upper()} *./data/a b.csv\r\n",
        f"\ufeff# made today\n\n{A}\tdata/a b.csv",
        f"SHA256 (data/a b.csv) = {A}",
    ],
)
def test_a_manifest_is_read_as_sha256sum_and_bagit_write_it(text):
    assert file_lists.read(text, []) == [file("data/a b.csv", A)]


def test_bagits_fetch_file_adds_sizes_and_addresses_and_the_list_survives_the_form():
    files = file_lists.read(f"{A} data/a | b.csv\nhttps://r.example/a 12 data/a | b.csv", [])
    assert files == [file("data/a | b.csv", A, size=12, urls=["https://r.example/a"])]
    assert file_lists.read(file_lists.text_of(files), []) == files


def test_a_manifest_of_another_checksum_is_refused_by_line():
    with pytest.raises(Misfit, match="line 2 is not SHA-256"):
        file_lists.read(f"{A}  a\n{A[:32]}  b", [])


@pytest.mark.parametrize("paths", [["a", "./a"], ["../a"]])
def test_a_path_that_could_not_be_resolved_is_refused(portal, paths):
    with pytest.raises(InvalidDocument, match=r"twice|within the dataset"):
        portal.mint(files=[{"path": each} for each in paths])


def test_each_file_resolves_and_is_described_by_path_and_version(portal, dataset):
    def leads_to(path):
        return Client().get(f"/{dataset.ark}{path}", RAW_URI=f"/{dataset.ark}{path}")["Location"]

    assert leads_to("/2021/a.csv") == "https://r.example/v2/2021/a.csv"
    assert (
        leads_to(".v1/2021/a.csv")
        == leads_to("/2021/a.csv?version=1")
        == "https://r.example/v1/2021/a.csv"
    )
    assert leads_to(f".v1/{quote(ODD)}") == "https://vault.example/odd"
    assert Client().get(f"/{dataset.ark}.v1/2021/a.csv?json").json()["file"]["sha256"] == A
    assert f"Cite it as {dataset.ark}.v2/b.csv" in portal.page(None, f"/{dataset.ark}/b.csv?info")
    listed = portal.page(None, f"/{dataset.ark}?files=A.CSV")
    assert ("2021/a.csv" in listed, "b.csv" in listed) == (True, False)


def test_a_checksum_tells_in_which_versions_a_file_was(portal, dataset):
    def matches(checksum):
        found = Client().get(f"/{dataset.ark}?json&sha256={checksum}").json()["matches"]
        return [tuple(each.values()) for each in found]

    dataset = portal.edit(dataset, title="All readings")
    assert matches(A.upper()) == [("2021/a.csv", 1, 1, False)]
    assert matches(B) == [("b.csv", 2, 3, True), (ODD, 1, 1, False)]
    assert matches("0" * 64) == []
    assert Client().get(f"/{dataset.ark}?sha256=abc").status_code == 400
    portal.register(actions.withdraw(dataset, 3, "Court order.", hide=True))
    assert matches(B) == []
    assert "csv" not in portal.page(None, f"/{dataset.ark}.v1?files")


def test_a_subset_is_pinned_to_its_parents_version_and_minted_once(portal, dataset):
    path = f"/records/subset?ark={dataset.ark}&version=1"
    typed = {
        "title": "2021",
        "paths": "2021/*.csv",
        "text": "SELECT *",
        "time": "2024-01-02 03:04",
        "section": "rdch3",
    }
    assert "No file of this version fits" in portal.complaint(
        OUTSIDER, path, **typed | {"paths": "b.csv"}
    )
    assert "Enter a time" in portal.complaint(OUTSIDER, path, **typed | {"time": "noon"})
    subset = Record.objects.get(noid=portal.do(OUTSIDER, path, **typed).noids()[0])
    assert subset.document["relations"] == [
        {"type": "IsPartOf", "target": dataset.ark, "version": 1}
    ]
    assert subset.document["query"] == {"text": "SELECT *", "time": "2024-01-02T03:04:00Z"}
    assert (
        Client().get(f"/{subset.ark}/2021/a.csv")["Location"] == "https://r.example/v1/2021/a.csv"
    )
    assert "Has part 2021 Version 1" in portal.page(None, f"/{dataset.ark}.v1?info")
    assert (
        portal.post(CURATOR, path, **typed | {"section": "tqmb3"})["HX-Redirect"]
        == subset.get_absolute_url()
    )


def test_an_independent_library_reads_the_ro_crate(dataset, tmp_path):
    (tmp_path / "ro-crate-metadata.json").write_bytes(
        Client().get(f"/{dataset.ark}.v1?format=rocrate").content
    )
    crate = ROCrate(tmp_path)
    assert (crate.name, crate.root_dataset["author"][0]["affiliation"]["name"]) == (
        "Readings",
        "CDL",
    )
    assert [(each["name"], each["sha256"], each["contentUrl"]) for each in crate.data_entities] == [
        ("2021/a.csv", A, "https://r.example/v1/2021/a.csv"),
        (ODD, B, "https://vault.example/odd"),
    ]
    assert json.loads((tmp_path / "ro-crate-metadata.json").read_text())["@graph"][1]["license"]


def test_a_changed_file_loses_its_old_address_and_an_odd_name_is_kept():
    known = [file("a.csv", A, urls=["https://r.example/v1"]), {"path": "#1 notes.txt"}]
    typed = f"{file_lists.text_of(known)}\n{B}  a.csv\n{C}  data\\50%25 | 2020 | 512"
    assert file_lists.read(typed, known) == [
        file("a.csv", B),
        known[1],
        file("data/50% | 2020", C, size=512),
    ]
    with pytest.raises(Misfit, match="Line 1 must be"):
        file_lists.read(f"SHA256 {A} a.csv", [])

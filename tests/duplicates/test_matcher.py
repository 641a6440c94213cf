"""The records written out here are fictional."""

import pytest

from apps.duplicates.matcher import matching
from apps.records import documents
from benchmarks import duplicates
from tests.support import shared
from tests.support.demo import complaint, darkportal
from tests.support.files import as_csv

ARTICLE = {
    "title": "Tide tables of the sunken harbour: a century of readings",
    "creators": ["Conceição, Inês", "Reis, Bo"],
    "issued": "2021",
    "container": {"title": "Journal of Coastal Records"},
}
PLACED = {"container": {"title": "Journal of Coastal Records", "volume": "12", "pages": "45-67"}}
OTHER = {"title": "Malaria in the delta", "creators": ["Luz, Ana"], "issued": "1999"}
FILE = {"path": "a.csv", "sha256": "ab" * 32}


def reasons(one, other):
    subjects = [matching.Subject.of(documents.revise({}, each)) for each in (one, other)]
    return [match.reason for _place, match in matching.pairs(subjects)]


@pytest.mark.parametrize(
    "changes",
    [
        {"title": "TIDE TABLES OF THE SUNKEN HARBOR - A century of readings."},
        {"title": "Tide tables of the sunken harbour"},
        {"title": "Tide tables of the sunken harbour: a century of readings [Portuguese]"},
        {"creators": ["Bo Reis", "Ines Conceicao"]},
        {"creators": ["Conceicao I"], "container": {"title": "J. Coast. Rec."}},
        {"creators": None},
        {"issued": None},
        {"title": "Tábuas de maré", "other_titles": [ARTICLE["title"]]},
    ],
    ids=str,
)
def test_one_work_described_another_way_is_found(changes):
    assert reasons(ARTICLE, ARTICLE | changes) == ["description"]


def test_a_thesis_may_be_dated_by_its_defence_or_its_deposit():
    thesis = ARTICLE | {"container": None}
    assert reasons(thesis, thesis | {"issued": "2022"}) == ["description"]


def test_a_year_may_be_out_by_one_if_the_pages_agree():
    assert reasons(ARTICLE | PLACED, ARTICLE | PLACED | {"issued": "2022"}) == ["description"]


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ({}, {"issued": "2019"}),
        ({}, {"creators": ["Luz, Ana"]}),
        ({}, {"title": "Erratum: " + ARTICLE["title"]}),
        ({"title": ARTICLE["title"] + ", part I"}, {"title": ARTICLE["title"] + ", part II"}),
        (PLACED, {"container": {"title": "Meeting abstracts", "volume": "3", "pages": "S9"}}),
        ({"resource_type": "Publication"}, {"resource_type": "Dataset"}),
        ({"title": "Editorial"}, {"title": "Editorial"}),
        ({"creators": ["Silva, Pedro"]}, {"creators": ["Silva, Helena"]}),
        *(
            ({"title": f"{ARTICLE['title']} {one}"}, {"title": f"{ARTICLE['title']} {other}"})
            for one, other in [
                ("tomo XI", "tomo XII"),
                ("part A", "part B"),
                ("v. 3 n. 4", "v. 4 n. 3"),
                ("(Georgia)", "(Maine)"),
            ]
        ),
        *(
            (both | {name: one}, both | {name: other})
            for both, name, one, other in [
                (
                    {"container": None, "title": "Letter to my sister"},
                    "issued",
                    "1890-03-04",
                    "1890-11-20",
                ),
                ({"resource_type": "Image"}, "external_pids", ["10217/1"], ["10217/2"]),
            ]
        ),
    ],
    ids=str,
)
def test_a_different_work_that_is_described_much_alike_is_not(one, other):
    assert reasons(ARTICLE | one, ARTICLE | other) == []


@pytest.mark.parametrize(
    ("one", "other", "reason"),
    [
        (
            {"external_pids": ["10.5555/A"]},
            {"external_links": ["https://doi.org/10.5555/a"]},
            "identifier",
        ),
        (
            {"external_links": ["http://www.r.example/1/"]},
            {"external_links": ["https://r.example/1"]},
            "link",
        ),
        ({"files": [FILE]}, {"files": [FILE | {"path": "b.csv"}]}, "file"),
    ],
)
def test_an_identifier_a_link_or_a_file_is_enough(one, other, reason):
    assert reasons(ARTICLE | one, other) == [reason]


@pytest.mark.parametrize(
    "both",
    [
        {"external_pids": ["0378-5955"]},
        {"external_pids": ["978-3-16-148410-0"], "resource_subtype": "Book Chapter"},
        {"creators": [{"name": "Carberry, Josiah", "orcid": "0000-0002-1825-0097"}]},
        {"external_pids": ["0000-0002-1825-0097"]},
        {"external_links": ["https://r.example/"]},
        {"files": [FILE | {"path": "LICENSE.txt"}]},
    ],
    ids=str,
)
def test_what_many_works_share_is_no_sign(both):
    assert reasons({"title": "Tides"} | both, {"title": "Malaria"} | both) == []


@pytest.mark.parametrize("labelled", duplicates.SETS, ids=lambda each: each.name)
def test_the_labelled_sets_are_matched_as_well_as_the_docs_say(labelled):
    shared.path("data/linkage")
    assert labelled.score(duplicates.ours(labelled)).f1 >= labelled.target


def test_the_command_prints_a_files_pairs_by_their_ids_with_no_portal(tmp_path):
    rows = [
        [id, each["title"], each["creators"][0], each["issued"], "no link"]
        for id, each in zip("abc", (ARTICLE, OTHER, ARTICLE), strict=True)
    ]
    (tmp_path / "a.csv").write_text(as_csv(["ID", "Título", "Autor", "Ano", "URL"], *rows))
    header, pair = darkportal(tmp_path, "duplicates", "a.csv").stdout.splitlines()
    assert (header, pair[:6]) == ("id_a,id_b,score", "a,c,0.")
    assert "Cannot read b.csv" in complaint(darkportal(tmp_path, "duplicates", "b.csv"))

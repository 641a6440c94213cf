"""Files that are not sheets. The records written out here are fictional."""

import json

import pytest

from apps.formats.readers.entries import Choices, Unreadable
from tests.support import shared
from tests.support.files import documents, oai_page, oai_record, read

ARTICLE = {
    "title": "Marés & ventos",
    "creators": [{"name": "Conceição, Inês"}, {"name": "Reis, Bo"}],
    "issued": "2021-06",
    "container": {"title": "Tides", "volume": "12", "pages": "45-67"},
    "resource_type": "Publication",
    "resource_subtype": "Journal Article",
    "external_pids": [{"schema": "DOI", "value": "10.5555/a_1"}],
    "external_links": ["https://r.example/a_1"],
}
BIBTEX = r"""@string{tides = "Tides"}
@article{ines21, title = {{Mar\'es} \& ventos}, author = {Concei\c{c}\~ao, In\^es and Reis, Bo},
  journal = tides, volume = 12, pages = {45--67}, year = 2021, month = jun,
  doi = {10.5555/a\_1}, url = {https://r.example/a_1}}
"""
RIS = """TY  - JOUR
TI  - Marés &amp;
  ventos
AU  - Conceição, Inês
AU  - Reis, Bo
T2  - Tides
VL  - 12
SP  - 45
EP  - 67
PY  - 2021
DA  - 2021/06//
DO  - https://doi.org/10.5555/a_1
UR  - https://r.example/a_1
ER  -
"""
CSL = {
    **{"type": "article-journal", "title": "Marés & ventos", "container-title": "Tides"},
    "author": [{"family": "Conceição", "given": "Inês"}, {"literal": "Reis, Bo"}],
    **{"issued": {"date-parts": [[2021, 6]]}, "volume": 12, "page": "45-67"},
    **{"DOI": "10.5555/a_1", "URL": "https://r.example/a_1"},
}
FILES = {
    "BibTeX": BIBTEX,
    "RIS": RIS,
    "CSL-JSON": json.dumps([CSL], indent=2, ensure_ascii=False),
    "JSON Lines": json.dumps(ARTICLE, ensure_ascii=False) + "\n\n",
    "JSON Lines by hand": "# mine\n" + json.dumps(ARTICLE | {"issued": "June 2021"}),
    "JSON": json.dumps(ARTICLE, indent=2, ensure_ascii=False),
}
SOURCES = ("dspace-csv/", "other-tables/", "oai-pmh/", "datacite/example/", "citations/")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("kind", FILES)
def test_one_article_reads_the_same_from_every_format(kind, encoding):
    assert documents(FILES[kind].replace("\n", "\r\n").encode(encoding)) == [ARTICLE]


@pytest.mark.parametrize(
    ("broken", "good"),
    [("@book{b, title = {Piers,\n", BIBTEX), ("{oops\n", FILES["JSON Lines"])],
)
def test_a_malformed_record_spoils_no_other(broken, good):
    first, second, third = read(good + broken + good)
    assert (first.members, bool(second.error), third.members) == (ARTICLE, True, ARTICLE)


def test_an_items_page_is_chosen_among_its_identifiers_and_its_xml_is_kept():
    page = "http://hdl.handle.net/12345/6"
    others = ("thesis.pdf", "https://doi.org/10.5555/6", "https://r.example/bitstream/6/thesis.pdf")
    (document,) = documents(oai_page(oai_record(6, *others, page, title="Ti\x0bdes&#12;")))
    assert document["external_links"] == [page]
    assert [each["schema"] for each in document["external_pids"]] == ["DOI", "Handle"]
    assert "<identifier>thesis.pdf</identifier>" in document["payload"]


def test_xml_cannot_read_a_file_through_an_entity(tmp_path):
    (secret := tmp_path / "secret").write_text("hidden")
    doctype = f'<!DOCTYPE x [<!ENTITY e SYSTEM "{secret.as_uri()}">]>'
    assert "hidden" not in str(read(doctype + oai_page(oai_record(1, title="Tides &e;"))))


@pytest.mark.parametrize(
    "content", [oai_page(oai_record(1, title="Tides"))[:-30], FILES["CSL-JSON"][:-5]]
)
def test_a_file_that_was_cut_short_says_so(content):
    with pytest.raises(Unreadable, match="cut short"):
        read(content)


@pytest.mark.parametrize(
    "content",
    [
        ":: ark:/13030/c8x\n_target: https://r.example/1\nerc.what: Tides\n",
        "_ID,_Target,_MAPPEDTITLE\nark:/13030/c8x,https://r.example/1,Tides\n",
        "ARK,Assigned Name,URL,Title\n13030/c8x,x,https://r.example/1,Tides\n",
        "_id,_target,erc.what\nark:/13030/c8x,https://r.example/1,Tides\n",
        '<records><record identifier="ark:/13030/c8x"><element name="_target">https://r.example/1'
        '</element><element name="erc.what">Tides</element></record></records>',
        "ark,naan_id,shoulder,assigned_name,url,title\nark:/13030/c8x,13030,/c8,x,https://r.example/1,Tides",
    ],
)
def test_ezids_downloads_and_arklets_table_give_their_arks(content):
    (entry,) = read(content)
    assert entry.ark == "ark:/13030/c8x"
    assert [each["value"] for each in entry.members.pop("elements")] == ["Tides"]
    assert entry.members == {"title": "Tides", "external_links": ["https://r.example/1"]}


def test_every_real_file_has_the_records_that_its_source_counted():
    listed = [
        each
        for each in shared.rows("data/SOURCES.tsv")
        if each["file"].startswith(SOURCES) and not each["file"].endswith(".xsd")
    ]
    assert len(listed) > 35
    for source in listed:
        content = shared.path(f"data/{source['file']}").read_bytes()
        if "badverb" in source["file"]:
            with pytest.raises(Unreadable, match="badVerb"):
                read(content)
        else:
            entries = read(content)
            assert len(entries) == int(source["records"]), source["file"]
            assert [each.error for each in entries if each.error] == [], source["file"]


def test_latex_keeps_its_words():
    (document,) = documents(r"@misc{a, title={On \texttt{grep}, \href{https://r.example}{here}}}")
    assert document["title"] == "On grep, here"


@pytest.mark.parametrize("latex", [r"Tides \href", r"Tides \input"])
def test_a_latex_command_without_its_arguments_is_kept_with_a_note(latex):
    (entry,) = read(f"@misc{{a, title={{{latex}}}}}")
    assert entry.members["title"] == latex
    assert "kept as it is written" in entry.notes[0]


def test_one_records_latex_does_not_reach_the_next():
    _first, second = read("@misc{a, title={\\title{Tides}}}\n@misc{b, title={\\maketitle}}")
    assert "Tides" not in second.members["title"]


def test_a_file_that_is_not_in_the_chosen_encoding_says_so():
    with pytest.raises(Unreadable, match="not in the encoding"):
        read("title\nTides\n", Choices(encoding="utf-16"))


def test_a_stray_ampersand_or_an_html_entity_is_mended_outside_cdata():
    page = oai_page(oai_record(1, title="R&D &eacute; <![CDATA[a & b]]>"))
    assert documents(page)[0]["title"] == "R&D é a & b"


def test_a_wrapper_that_only_looks_like_ezids_still_gives_its_record():
    dc = '<dc xmlns:dc="http://purl.org/dc/elements/1.1/"><dc:title>Tides</dc:title></dc>'
    (entry,) = read(f'<records><record identifier="7">{dc}</record></records>')
    assert entry.members["title"] == "Tides"


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "  \n"])
def test_a_noid_dump_is_read_however_its_lines_end(ending):
    dump = ["VERSION=3", "format=print", " ark:/55501/t1|_t", " https://r.example/1", "DATA=END"]
    (entry,) = read(ending.join(dump))
    assert entry.members == {"external_links": ["https://r.example/1"]}

import pytest
from hypothesis import given
from hypothesis import strategies as st

from apps.identifiers import dagjson
from apps.ledger.parts import MAX_BODY
from apps.records import document_blocks, documents
from apps.records.documents import DOCUMENT, InvalidDocument, revise


def faults(members):
    with pytest.raises(InvalidDocument) as raised:
        revise({}, members)
    return {documents.field_name(misfit): str(misfit) for misfit in raised.value.misfits}


def test_input_is_tidied_and_a_payload_is_not():
    members = {
        "title": " Mare\u0301s \x0c altas\n",
        "creators": ["Carberry, Josiah", ""],
        "issued": 2021,
        "files": [{"path": "a.csv", "size": 1024.0}],
        "external_pids": ["https://doi.org/10.5555/A", "10.5555/a"],
        "payload": " <a>\r\n</a> ",
    }
    assert revise({}, members) == {
        "title": "Marés altas",
        "creators": [{"name": "Carberry, Josiah"}],
        "issued": "2021",
        "files": [{"path": "a.csv", "size": 1024}],
        "external_pids": [{"schema": "DOI", "value": "10.5555/A"}],
        "payload": " <a>\r\n</a> ",
    }


def test_only_the_members_given_are_replaced_and_null_removes_one():
    document = {"title": "Old", "rights": "CC0", "language": "pt"}
    assert revise(document, {"title": "New", "rights": None}) == {"title": "New", "language": "pt"}


@pytest.mark.parametrize(
    ("members", "field", "words"),
    [
        ({"titel": "x"}, "titel", "Did you mean “title”?"),
        ({"title": ["x"]}, "title", "must be text"),
        ({"title": "x" * 4001}, "title", "4000 characters"),
        ({"issued": "2021-02-30"}, "issued", "a real date"),
        ({"external_links": "https://example.org"}, "external_links", "must be a list"),
        ({"external_links": ["javascript:alert(1)"]}, "external_links[0]", "not a web address"),
        ({"creators": [{"orcid": "0000-0002-1825-0097"}]}, "creators[0].name", "required"),
        ({"external_pids": ["0000-0002-1825-0098"]}, "external_pids[0]", "check digit"),
        ({"files": [{"path": "a", "size": 1.5}]}, "files[0].size", "whole number"),
        ({"mime_type": "text/html\r\nX: y"}, "mime_type", "Enter a MIME type"),
        ({"payload": "a\x00b"}, "payload", "cannot be stored"),
        ({"title": "x", "payload": "é" * 2**20}, "payload", "can hold 2 MB"),
    ],
)
def test_a_fault_names_its_field(members, field, words):
    assert words in faults(members)[field]


def test_every_faulty_member_is_reported_at_once():
    assert set(faults({"issued": "soon", "title": "Fine", "mime_type": "xml"})) == {
        "issued",
        "mime_type",
    }


@pytest.mark.parametrize("size", [MAX_BODY - 14, MAX_BODY - 13, documents.MAX_BYTES - 14])
def test_a_document_of_any_allowed_size_goes_into_blocks_and_back(size):
    document = revise({}, {"payload": "x" * size})
    split = document_blocks.split(document)
    assert bool(split.linked) == (size > MAX_BODY - 14)
    assert max(map(len, [split.root, *split.linked.values()])) <= MAX_BODY
    assert document_blocks.assemble(split.root, split.linked.get) == document


NAMES = st.sampled_from([*DOCUMENT.shapes, "name", "value", "path", "blocks", "/"])
ANY_JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=8),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(NAMES, inner, max_size=3),
    max_leaves=6,
)


@given(st.dictionaries(NAMES, ANY_JSON, max_size=2))
def test_whatever_is_let_in_reads_back_the_same(members):
    try:
        document = revise({}, members)
    except InvalidDocument as invalid:
        assert all(misfit.path for misfit in invalid.misfits)
    else:
        assert document_blocks.assemble(dagjson.encode(document), {}.get) == document

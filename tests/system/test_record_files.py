"""The JSON files of `mint` and `edit`, as people save them."""

import pytest

from darkportal.commands.input_files import read_object
from darkportal.failure import Failure

TEXT = '{\r\n"title": "Marés"\r\n}'


@pytest.fixture
def read(tmp_path):
    def write_and_read(data):
        (tmp_path / "record.json").write_bytes(data)
        return read_object(str(tmp_path / "record.json"))

    return write_and_read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_any_unicode_encoding_is_read(read, encoding):
    assert read(TEXT.encode(encoding)) == {"title": "Marés"}


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (TEXT.encode("cp1252"), "not in UTF-8, at line 2"),
        (b'{"title": "A",}', "line 1 column"),
        (b'{"title": "A", "title": "B"}', "'title' twice"),
        (b"[{}]", "one JSON object"),
        (b"\n", "is empty"),
    ],
)
def test_what_is_ambiguous_is_refused_with_its_cause(read, data, words):
    with pytest.raises(Failure, match=words):
        read(data)

import pytest
from hypothesis import given
from hypothesis import strategies as st

from apps.identifiers import ark

NOID = "99999/tqmb3kh97gh8m"


@pytest.mark.parametrize(
    "written",
    [
        "ark:/99999/tqmb3kh97gh8m",
        "ark:99999/tqmb3kh97gh8m",
        "ARK:/99999/tqmb3kh97gh8m/",
        "https://n2t.net/ark:/99999/tqmb3kh97gh8m?info",
        "ark:%2F99999%2Ftqmb3kh97gh8m",
        "ark:/99999/tqmb3-kh97\u2013gh8m",
        "ark:/99999/tqmb3kh97%E2%80%93gh8m",
        " ark: /99999/tqmb3kh\n97gh8m ",
        "(ark:/99999/tqmb3kh97gh8m).",
    ],
)
def test_an_ark_is_read_however_it_was_mangled(written):
    assert ark.parse(written).noid == NOID


@pytest.mark.parametrize(
    "written", ["", "ark:", "ark:/", "bookmark:/99999/x", "ark:/9a/x", "ark:/99999/" + "x" * 2000]
)
def test_what_is_not_an_ark_is_refused(written):
    with pytest.raises(ark.InvalidArk):
        ark.parse(written)


def test_a_name_keeps_its_case_and_its_encoded_structure():
    assert ark.parse("ark:/B5072/Ab%2fc//d").noid == "b5072/Ab%2Fc/d"


def test_a_suffix_is_offered_as_it_was_written():
    readings = list(ark.parse("ark:/99999/a-b/My-File.pdf").readings())
    assert readings == [("99999/ab/MyFile.pdf", ""), ("99999/ab", "/My-File.pdf")]


@given(st.text(st.sampled_from("aZ9/.-%2Ff5E d,)é\u2013\x00"), max_size=12) | st.text(max_size=30))
def test_reading_a_normalised_ark_changes_nothing(path):
    once = ark.parse(f"ark:/99999/{path}")
    assert once.noid.isascii() and once.noid.isprintable()
    assert ark.parse(str(once)).noid == once.noid

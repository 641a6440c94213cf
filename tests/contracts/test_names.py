from math import gcd

from hypothesis import given, settings
from hypothesis import strategies as st

from apps.identifiers import noid
from apps.ledger.parts import Action, ActKind, Change
from tests.support import cast, shared


def test_python_and_the_contract_mint_the_same_names(chain):
    for section, wallet in ((cast.LIBRARY, cast.CURATOR), (cast.ARCHIVE, cast.OUTSIDER)):
        minted = chain.write(wallet, *[Change(Action.RESERVE)] * 40, section=section).noids
        assert minted == [noid.nth(cast.NAAN, cast.SHOULDERS[section], n) for n in range(40)]
        assert all(map(noid.is_valid, minted))


def test_an_authority_with_its_own_naan_mints_under_it(chain):
    naan = "b123456789012345"
    members = {"added": cast.STRANGER.address, "naan": naan.encode(), "prefix": b"xz"}
    chain.carry(ActKind.ADMIT_AUTHORITY, **members)
    chain.act(cast.STRANGER, ActKind.CREATE_SECTION, 3, prefix=b"bc")
    assert chain.mint(signer=cast.STRANGER, section=4) == noid.nth(naan, "xzbc3", 0)


def test_the_stride_permutes_the_blades_so_no_name_comes_twice():
    assert gcd(noid.STRIDE, noid.BLADES) == 1
    assert len({noid.nth("99999", "tqmb3", n) for n in range(20_000)}) == 20_000


def test_both_agree_with_other_issuers_check_characters(chain):
    for row in shared.rows("cases/check-characters.tsv"):
        name, is_valid = row["ark"].removeprefix("ark:/"), row["valid"] == "yes"
        assert noid.check_character(name[:-1]) == row["check_character"]
        assert noid.is_valid(name) == chain.read("is_valid_noid", name.encode()) == is_valid


@settings(max_examples=40)
@given(st.text(noid.ALPHABET + "/aeZ.=", max_size=30), st.booleans())
def test_both_judge_any_text_alike(chain, text, is_completed):
    name = text + noid.check_character(text) * is_completed
    assert chain.read("is_valid_noid", name.encode()) == noid.is_valid(name)

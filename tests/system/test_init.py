import pytest

from tests.support.cast import GOVERNOR, SECOND_GOVERNOR
from tests.support.demo import Demo, complaint, darkportal

FOUNDING = "--naan", "12345", "--governor", GOVERNOR.address


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["init"], "Give --naan and each --governor"),
        (["init", *FOUNDING, "--threshold", 2], "from 1 to 1"),
        (["init", *FOUNDING, "--governor", GOVERNOR.address], "each governor once"),
        (["init", *FOUNDING, "--governor", SECOND_GOVERNOR.address.lower()], "fails its checksum"),
        (["init", "--registry", GOVERNOR.address], "--rpc"),
        (["serve"], "holds no portal. Run init"),
    ],
)
def test_a_mistake_is_explained_before_anything_is_made(tmp_path, arguments, words):
    assert words in complaint(darkportal(tmp_path, *arguments))
    assert not any(tmp_path.iterdir())


@pytest.mark.slow
def test_a_new_portal_joins_a_registry_and_resolves_its_arks(chain, tmp_path):
    noid = chain.mint({"external_links": ["https://example.org/1"]})
    with Demo(tmp_path) as portal:

        def init(address):
            joining = "--data", portal.data, "--registry", address, "--rpc", chain.url
            return darkportal(tmp_path, "init", *joining)

        assert "has no registry at" in init(GOVERNOR.address).stderr
        assert init(chain.contract.address).stdout == f"{chain.contract.address}\n"
        assert "has a registry already" in complaint(init(chain.contract.address))
        assert "real portal" in complaint(darkportal(tmp_path, "demo", "--data", portal.data))

        portal.launch("serve")
        assert portal.get(f"ark:/{noid}").headers["Location"] == "https://example.org/1"
        assert portal.get("sign-in/demo/curator").status_code == 404
        assert not (portal.data / "chain" / "chain.sqlite3").exists()


def test_a_key_file_is_never_overwritten(tmp_path):
    (tmp_path / "key.json").write_text("mine")
    result = darkportal(tmp_path, "create-key", "key.json", "--passphrase", "long enough, surely")
    assert "exists" in complaint(result) and (tmp_path / "key.json").read_text() == "mine"

from hashlib import sha256

import pytest

from apps.identifiers import cid, dagjson


def test_the_encoding_is_canonical():
    value = {"b": [1, "", {"x": None}], "a": "é", "c": {}, "d": 0}
    assert dagjson.encode(value) == '{"a":"é","b":[1],"d":0}'.encode()


@pytest.mark.parametrize(
    "data",
    [
        b"\xff",
        b"{",
        b"1.5",
        b"NaN",
        b"9007199254740992",
        b'"\\u0000"',
        b'{"\\ud800":1}',
        b"[" * 9999,
    ],
)
def test_what_cannot_be_stored_is_refused(data):
    with pytest.raises(dagjson.InvalidDagJson):
        dagjson.decode(data)


@pytest.mark.parametrize(
    ("codec", "data", "known"),
    [
        (
            cid.Codec.RAW,
            b"hello world",
            "bafkreifzjut3te2nhyekklss27nh3k72ysco7y32koao5eei66wof36n5e",
        ),
        (
            cid.Codec.DAG_JSON,
            b"{}",
            "baguqeeraiqjw7i2vwntyuekgvulpp2det2kpwt6cd7tx5ayqybqpmhfk76fa",
        ),
    ],
)
def test_cids_agree_with_ipfs(codec, data, known):
    assert cid.from_digest(codec, sha256(data).digest()) == known
    assert cid.to_digest(codec, known) == sha256(data).digest()

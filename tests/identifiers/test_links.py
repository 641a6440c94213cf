import pytest

from apps.identifiers import target_urls


@pytest.mark.parametrize(
    ("link", "uri"),
    [
        (
            "https://example.org/a b/ação?q=é#x",
            "https://example.org/a%20b/a%C3%A7%C3%A3o?q=%C3%A9#x",
        ),
        ("https://example.org/a%20b/100%", "https://example.org/a%20b/100%25"),
        ("https://straße.example/", "https://xn--strae-oqa.example/"),
        ("http://[2001:db8::1]:8080/", "http://[2001:db8::1]:8080/"),
        ("http://example.org/@user", "http://example.org/@user"),
    ],
)
def test_a_link_is_encoded_once(link, uri):
    assert target_urls.to_uri(link) == uri


@pytest.mark.parametrize(
    "link",
    [
        "javascript:alert(1)",
        "//example.org",
        "https://",
        "http\u017f://example.org/",
        "http://[1.2.3.4]/",
        "http://[::1::]/",
        "http://example.org:65536/",
        pytest.param("https://example.org/" + "海" * 1000, id="too long once encoded"),
        "https://example.org/\r\nSet-Cookie: a=b",
        "https://example.org/\n",
        "https://good.example@evil.example/",
        "https://good.example\\.evil.example/",
        pytest.param("https://example.org/" + "x" * 2000, id="too long"),
    ],
)
def test_an_unsafe_link_is_refused(link):
    assert not target_urls.is_safe(link)

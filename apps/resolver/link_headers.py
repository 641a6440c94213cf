"""The headers that tell machines what else an ARK offers: Memento's, and FAIR Signposting's."""

from django.conf import settings

from apps.formats.writers.cited_work import Work
from apps.formats.writers.downloads import FORMATS

MAX_AUTHORS = 10
# On every answer. With no "no-cache", browsers would keep a 301 or 410, and both can be undone.
ALWAYS = {
    "Access-Control-Allow-Origin": "*",
    "Access-Control-Expose-Headers": "*",
    "Cache-Control": "no-cache",
}
VARY = ["Accept", "Accept-Datetime"]


def memento(ark: str) -> str:
    url = f"{settings.PORTAL_URL}/{ark}"
    return (
        f'<{url}>; rel="original timegate", '
        f'<{url}?timemap>; rel="timemap"; type="application/link-format"'
    )


def signposts(work: Work) -> list[tuple[str, str, str]]:
    """Each is a relation, an address and maybe a media type."""
    orcids = [pid for each in work.creators[:MAX_AUTHORS] for pid in each.identifiers[:1]]
    return [
        ("cite-as", work.url, ""),
        ("type", f"https://schema.org/{work.kind.schema_org}", ""),
        ("type", "https://schema.org/AboutPage", ""),
        *(("author", pid.url, "") for pid in orcids if len(pid.value) < 100),
        *([("license", work.licence_url, "")] if 0 < len(work.licence_url) < 300 else []),
        *(
            ("describedby", f"{work.url}?format={name}", each.media_type)
            for name, each in FORMATS.items()
        ),
    ]


def link_header(signs: list[tuple[str, str, str]]) -> str:
    return ", ".join(
        f'<{url}>; rel="{relation}"' + (media_type and f'; type="{media_type}"')
        for relation, url, media_type in signs
    )

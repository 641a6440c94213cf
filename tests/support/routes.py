"""Lists addresses to ask for, from the portal's own routes, inflections and formats."""

import re
from itertools import product
from urllib.parse import quote

from django.urls import get_resolver

from apps.formats.writers.downloads import FORMATS
from apps.oai.views import FORMATS as OAI_FORMATS
from apps.resolver.inflections import INFLECTIONS
from tests.support.cast import ADMIN

PARAMETERS = {"shoulder": ["tqmb3"], "to": ["rdch3"], "prefix": ["tq"], "wallet": [ADMIN.address]}
PARAMETER = re.compile(r"<(?:\w+:)?(\w+)>")


def patterns(within=None, start=""):
    """Every route, written as `resolve` gives it."""
    for each in within or get_resolver().url_patterns:
        route = start + str(each.pattern)
        yield from patterns(each.url_patterns, route) if hasattr(each, "url_patterns") else [route]


def every_route(**values):
    """Each route that is no regular expression, with each value given for its parameters.

    One that takes an id is left out unless ids are given.
    """
    values = PARAMETERS | values
    for route in set(patterns()):
        names = PARAMETER.findall(route)
        has_unknown_id = any(f"<uuid:{name}>" in route for name in set(names) - set(values))
        if not re.search("[(^]", route) and not has_unknown_id:
            for chosen in product(*(values.get(name, ["1"]) for name in names)):
                yield "/" + PARAMETER.sub("{}", route).format(*chosen)


def listings():
    yield from sorted(every_route())
    yield from (f"/ark:/99999{stem}?info" for stem in ("", "/tq", "/tqmb3"))
    yield from ("/doi:10.5555/a", "/orcid:0000-0002-1825-0097", "/suggestions/agents?line=Reis")
    yield from (f"/search?status={status}" for status in ("public", "withdrawn", "merged"))
    for kind in ("csv", "xlsx", "jsonl"):
        yield from (f"/search/export.{kind}", f"/desk/tqmb3/export.{kind}")
    yield from ("/oai?verb=ListSets", f"/download/{'0' * 32}.zip")
    yield from (f"/oai?verb=ListRecords&metadataPrefix={each}" for each in OAI_FORMATS)


def about(record):
    ark, in_a_query = record.ark, quote(record.ark)
    yield from (f"/{ark}", f"/id/{ark}", f"/api/v1/records/{in_a_query}", f"/{ark}.v1")
    yield from (f"/{ark}?{each}" for each in (*INFLECTIONS, f"sha256={'ab' * 32}"))
    for version in sorted({1, record.version}):
        yield f"/{ark}?info&version={version}"
        for name in (*FORMATS, "rocrate", "payload", "car"):
            yield f"/{ark}?format={name}&version={version}"
    yield from (f"/ipfs/{each.cid}?format=car" for each in record.versions.all())
    for file in record.document.get("files", []):
        yield from (f"/{ark}/{quote(file['path'][:300])}{query}" for query in ("", "?info"))
    for route in ("api/v1/versions", "api/v1/relations", "records/edit", "records/withdraw"):
        yield f"/{route}?ark={in_a_query}"

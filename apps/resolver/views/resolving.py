"""The views that resolve an ARK, or an external identifier such as a DOI."""

import re
from collections.abc import Callable
from functools import wraps
from urllib.parse import unquote

from django.http import HttpRequest, HttpResponse, HttpResponseBase, HttpResponseNotAllowed
from django.shortcuts import render
from django.utils.cache import patch_vary_headers
from django.views.decorators.csrf import csrf_exempt

from apps.history.versions import BadSelector
from apps.history.withholding import Withheld
from apps.identifiers import ark, pids, target_urls
from apps.ledger import copy_freshness
from apps.resolver import answers, error_pages, inflections, link_headers, lookup, prefixes
from apps.search import identifier_claims, identifier_keys
from apps.web.json_replies import json_reply, wants_json

GLOBAL_RESOLVER = "https://n2t.net/"
METHODS = ["GET", "HEAD", "OPTIONS"]
MAX_CHOICES = 50
SCHEMES = {
    **{name.lower(): name for name in ("DOI", "Handle", "ORCID", "ROR", "ISBN", "ISSN", "URN")},
    "hdl": "Handle",
    "arxiv": "arXiv",
    "pmid": "PMID",
    "pmcid": "PMCID",
}
# A mail program may encode the question mark of an inflection.
_ENCODED_INFLECTION = re.compile(r"%3F(info|json|history|%3F)$", re.IGNORECASE)

Resolving = Callable[[HttpRequest, str], HttpResponseBase]


def resolver(view: Resolving) -> Callable[[HttpRequest], HttpResponseBase]:
    """Decorates a view to take the path as it was written, and to send the resolver's headers.

    The request's method and length are checked before the view is called.
    """

    @csrf_exempt  # so that a POST gets 405, and not a CSRF failure
    @wraps(view)
    def answer(request: HttpRequest) -> HttpResponseBase:
        response = _guarded(view, request)
        for name, value in link_headers.ALWAYS.items():
            response[name] = value
        patch_vary_headers(response, link_headers.VARY)
        return response

    return answer


@resolver
def of_ark(request: HttpRequest, path: str) -> HttpResponseBase:
    """Resolves an ARK to its record, to the authority or section that it names, or to an error.

    Another issuer's ARK is redirected to the global resolver, unless that may send it back.
    """
    try:
        parsed = ark.parse(path)
    except ark.InvalidArk:
        return error_pages.answer(request, "malformed")
    if match := lookup.find(parsed):
        return answers.about(request, match, inflections.read(request))
    query = request.META.get("QUERY_STRING", "")
    query = query and target_urls.escape(f"?{query}")
    if not lookup.is_ours(parsed):
        elsewhere = GLOBAL_RESOLVER + target_urls.escape(path[path.lower().index("ark") :]) + query
        if lookup.shares_a_naan(parsed):
            return error_pages.answer(request, "unknown", str(parsed), elsewhere=elsewhere)
        return answers.redirect_to(elsewhere)
    if encoded := _ENCODED_INFLECTION.search(parsed.path):
        mended = f"/ark:/{parsed.naan}/{parsed.path[: encoded.start()]}?{unquote(encoded[1])}"
        return answers.redirect_to(target_urls.escape(mended))
    if described := prefixes.describe(request, parsed):
        return described
    match = lookup.find_with_ending(parsed)
    if not match or not copy_freshness.is_fresh():  # the whole name may be registered by now
        match = lookup.find_at_node(parsed) or match
    if match:
        return answers.about(request, match, inflections.read(request))
    if old := lookup.at_the_old_resolver(parsed):
        return answers.redirect_to(old + query)
    is_plausible = any(lookup.is_well_formed(each.noid) for each in parsed.readings())
    problem = "unknown" if is_plausible else "mistyped"
    return error_pages.answer(request, problem, str(parsed), near=lookup.near_matches(parsed))


@resolver
def of_pid(request: HttpRequest, path: str) -> HttpResponseBase:
    """Resolves an external identifier, such as /doi:10.1/x, to the record that holds it.

    If several records hold it, the visitor gets a choice. If none does, the visitor is sent to the
    identifier's own resolver, if it has one.
    """
    label, _, value = unquote(path[1:]).partition(":")
    schema = SCHEMES[label.lower()]
    try:
        pid = pids.of_schema(schema, f"urn:{value}" if schema == "URN" else value.lstrip("/"))
    except pids.IsniNotOrcid:
        # The first release stored an ISNI as an ORCID iD, and this address must still find it.
        isni = pids.orcid_or_isni(value.lstrip("/")).value
        pid = pids.Pid("ORCID", "-".join(re.findall("....", isni)))
    except ValueError:
        return error_pages.answer(request, "not an identifier")
    claimants = identifier_claims.without_merged(
        identifier_claims.claimants(identifier_keys.of_pid(pid), MAX_CHOICES)
    )
    holders = [each for each in claimants if not each.is_withheld]
    # A hidden record is not named, but neither does its identifier pass to another in silence.
    if len(holders) == 1 and claimants[0].section.authority == holders[0].section.authority:
        match = lookup.Match(holders[0], ark.Reading(holders[0].noid))
        return answers.about(request, match, inflections.read(request))
    if not holders:
        if pid.url:
            return answers.redirect_to(pid.url)
        copy_freshness.require()
        return error_pages.answer(request, "not held")
    if wants_json(request):
        choices = [
            {"ark": record.ark, "title": record.title, "status": record.status_name}
            for record in holders
        ]
        return json_reply({"schema": pid.schema, "value": pid.value, "records": choices}, 300)
    context = {
        "pid": pid,
        "records": holders,
        "is_cut": len(claimants) == MAX_CHOICES,
        "is_first_hidden": claimants[0].is_withheld,
    }
    return render(request, "resolver/choice.html", context, status=300)


def _guarded(view: Resolving, request: HttpRequest) -> HttpResponseBase:
    """Calls a resolver view once the request's method and length are checked.

    It answers OPTIONS itself, and turns BadSelector, Withheld and CannotTell into error responses.
    """
    if request.method == "OPTIONS":
        headers = {
            "Access-Control-Allow-Headers": "*",
            "Allow": ", ".join(METHODS),
            "Access-Control-Max-Age": "86400",
        }
        return HttpResponse(status=204, headers=headers)
    if request.method not in METHODS:
        return HttpResponseNotAllowed(METHODS)
    path = inflections.written_path(request)
    if max(len(path), len(request.META.get("QUERY_STRING", ""))) > ark.MAX_LENGTH:
        return error_pages.answer(request, "too long")
    try:
        return view(request, path)
    except BadSelector:
        return error_pages.answer(request, "bad version")
    except Withheld as withheld:
        return error_pages.withheld(request, withheld)
    except copy_freshness.CannotTell:
        return error_pages.answer(request, "cannot tell")

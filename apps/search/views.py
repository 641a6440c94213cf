"""The search page."""

import re

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_safe

from apps.authorities.models import Authority
from apps.identifiers import target_urls
from apps.limits.clients import LOOKING_UP, limited
from apps.records.models import HIDDEN, Record, Status
from apps.search import facets, query, result_pages

PAGE_SIZE = 20
# The filters that are typed into a box, each with its label and its suggestions.
TYPED_FILTERS = {name: (result_pages.LABELS[name], ()) for name in result_pages.TECHNICAL}


@require_safe
@limited(LOOKING_UP)
def search(request: HttpRequest) -> HttpResponse:
    """Shows a page of search results, or redirects to the resolver for a consortium ARK."""
    asked = request.GET
    context = result_pages.form_context(asked)
    try:
        sought = query.read(asked)
    except query.BadQuery as error:
        return render(request, "search/results.html", context | {"error": error}, status=400)
    cursor = asked.get("cursor", "")
    start = int(cursor) if re.fullmatch("[0-9]{1,18}", cursor) else None
    results = sought.run(PAGE_SIZE, start, counted=facets.PUBLIC)
    # The resolver knows what to say of any ARK: ours, mistyped, or another issuer's.
    parsed = query.ark_in(asked.get("q", "").strip())
    if parsed and (sought.noid or (not results.count and Authority.mints_under(parsed.naan))):
        return redirect(target_urls.escape(f"/ark:/{parsed.naan}/{parsed.path}") + "?info")
    withdrawn = Record.objects.filter(noid__in=sought.claimants[:1], status=Status.WITHDRAWN)
    context |= result_pages.results_context(asked, sought, results) | {
        "withdrawn_first": withdrawn.exclude(HIDDEN).defer("document").first(),
        "elsewhere": parsed and target_urls.escape(f"/ark:/{parsed.naan}/{parsed.path}"),
        "statuses": [
            result_pages.Option(
                each.label, result_pages.address(asked, "status", each.name.lower())
            )
            for each in (Status.WITHDRAWN, Status.MERGED)
        ],
    }
    return render(request, "search/results.html", context)

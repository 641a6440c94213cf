"""The search page."""

import re
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_safe

from apps.authorities.models import Authority
from apps.identifiers import target_urls
from apps.limits.clients import LOOKING_UP, limited
from apps.records import vocabularies
from apps.records.models import HIDDEN, Record, Status
from apps.search import query
from apps.sections.models import Section

PAGE_SIZE = 20
TYPED_FILTERS = {
    "resource_type": (_("Type"), vocabularies.TYPES.values()),
    "resource_subtype": (_("Subtype"), vocabularies.SUBTYPES.values()),
    "year": (_("Year"), ()),
    "schema": (_("Payload schema"), ("oai_dc", "datacite")),
    "mime_type": (_("Payload MIME type"), ("application/xml", "application/json")),
    "owner": (_("Registrant's address"), ()),
}


@require_safe
@limited(LOOKING_UP)
def search(request: HttpRequest) -> HttpResponse:
    """Shows a page of search results, or redirects to the resolver for a consortium ARK."""
    asked = request.GET
    context: dict[str, Any] = {
        "asked": asked,
        "authorities": Authority.objects.all(),
        "sections": Section.objects.select_related("authority").order_by("authority", "name"),
        "filters": [(name, asked.get(name, ""), *more) for name, more in TYPED_FILTERS.items()],
        "is_filtered": any(asked.get(name) for name in query.FILTERS),
    }
    try:
        sought = query.read(asked)
    except query.BadQuery as error:
        context |= {"error": error, "is_error_in_filter": error.name in TYPED_FILTERS}
        return render(request, "search/results.html", context, status=400)
    cursor = asked.get("cursor", "")
    results = sought.run(PAGE_SIZE, int(cursor) if re.fullmatch("[0-9]{1,18}", cursor) else None)
    # The resolver knows what to say of any ARK: ours, mistyped, or another issuer's.
    parsed = query.ark_in(asked.get("q", "").strip())
    if parsed and (sought.noid or (not results.count and Authority.mints_under(parsed.naan))):
        return redirect(target_urls.escape(f"/ark:/{parsed.naan}/{parsed.path}") + "?info")
    withdrawn = Record.objects.filter(noid__in=sought.claimants[:1], status=Status.WITHDRAWN)
    context |= {
        "results": results,
        "withdrawn_first": withdrawn.exclude(HIDDEN).defer("document").first(),
        "is_capped": results.count > query.MAX_RANKED,
        "cap": query.MAX_RANKED,
        "elsewhere": parsed and target_urls.escape(f"/ark:/{parsed.naan}/{parsed.path}"),
    }
    return render(request, "search/results.html", context)

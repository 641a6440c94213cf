"""The JSON views from which static/js/autofill.js fills in the deposit form and suggests lines."""

import re
from contextlib import suppress

from django.http import HttpResponse, JsonResponse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from apps.accounts.access import SignedInRequest, signed_in
from apps.autofill import consortium_lookups, external_lookups
from apps.identifiers import pids
from apps.identifiers.text_normalising import words
from apps.limits.clients import LOOKING_UP, limited
from apps.records import agent_lines, form_conversion, relations, term_labels, vocabularies
from apps.records.agent_lines import Agent

# These fields belong to the record that they were found in, so they are never filled in.
NOT_COPIED = ("external_pids", "files", "relations", "payload", "schema", "mime_type")
MAX_LINE = 1000


@require_POST
@signed_in
@limited(LOOKING_UP)
def fill(request: SignedInRequest) -> HttpResponse:
    """Replies with the deposit form's values for a posted identifier, such as a DOI.

    They come from the consortium's own records, or else from an outside registry.
    """
    try:
        pid = pids.recognise(request.POST.get("pid", "")[:MAX_LINE])
        if record := consortium_lookups.holder(pid):
            source = record.ark
            document = record.document
        elif pid.schema not in external_lookups.SCHEMAS:
            raise pids.UnrecognisedPid(pid.value)
        elif agents := pid.schema != "DOI" and consortium_lookups.identified(pid):
            kind = "Person" if pid.schema == "ORCID" else "Organization"
            source = _("the consortium's records")
            document = {"title": agents[0]["name"], "resource_type": kind}
        else:
            source, document = external_lookups.describe(pid)
    except ValueError:
        return JsonResponse({"fields": {}, "message": _("Enter a DOI, an ORCID iD or a ROR id.")})
    except external_lookups.Unanswered as error:
        return JsonResponse({"fields": {}, "message": str(error)})
    known = {
        name: term_labels.shown(text, name)
        for name, text in form_conversion.of(document).items()
        if text and name not in NOT_COPIED
    }
    message = _("The empty fields were filled in from %s. Check them before you submit.") % source
    return JsonResponse({"fields": known, "message": message})


@require_safe
@signed_in
@limited(LOOKING_UP)
def agents(request: SignedInRequest) -> HttpResponse:
    """Suggests people or organisations for a creator's line, or affiliations after its bar."""
    own, bar, affiliation = _typed(request).partition("|")
    found = map(
        agent_lines.line, _agents_like(affiliation if bar else own, organisations=bool(bar))
    )
    return _suggest([(f"{own.strip()} | {each}" if bar else each, each) for each in found])


@require_safe
@signed_in
@limited(LOOKING_UP)
def relation_lines(request: SignedInRequest) -> HttpResponse:
    """Suggests how to complete a relation's line: first its type, then a record by its title."""
    typed = _typed(request)
    if found := relations.split(typed):
        kind, title = found
        records = consortium_lookups.titled(title)
        return _suggest(
            [(f"{kind} {each.ark}", f"{each.title[:200]} · {each.ark}") for each in records]
        )
    start = "".join(words(typed))
    kinds = [
        (f"{kind} ", str(label))
        for kind, label in vocabularies.RELATIONS.items()
        if start and (start in kind.lower() or start in "".join(words(str(label))))
    ]
    return _suggest(kinds[: consortium_lookups.MAX_SUGGESTIONS])


def _agents_like(text: str, organisations: bool) -> list[Agent]:
    """Finds people or organisations by a typed ORCID iD, ROR id or start of a name."""
    typed = agent_lines.parts(text)
    with suppress(ValueError, external_lookups.Unanswered):
        pid = pids.recognise(text.strip())
        if pid.schema in ("ORCID", "ROR"):
            known = consortium_lookups.identified(pid)
            return known or [
                {"name": external_lookups.describe(pid)[1]["title"], pid.schema.lower(): pid.value}
            ]
    is_only_a_name = len(typed) == 1 and not re.search("[0-9]{4}", text)
    return consortium_lookups.named(text, organisations) if is_only_a_name else []


def _typed(request: SignedInRequest) -> str:
    """Returns the line that the curator is typing, cut to MAX_LINE and without NULs."""
    return request.GET.get("line", "")[:MAX_LINE].replace("\0", "")


def _suggest(found: list[tuple[str, str]]) -> HttpResponse:
    """Replies with suggestions as JSON, each a line to insert and a label to show."""
    return JsonResponse({"suggestions": [{"line": line, "label": label} for line, label in found]})

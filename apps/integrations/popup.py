"""The window that a listed site's "Get dARK" button opens. Its script is js/popup.js."""

import json
from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_POST

from apps.accounts.access import SignedInRequest, signed_in
from apps.autofill import consortium_lookups
from apps.formats.writers.cited_work import Work
from apps.identifiers.text import words
from apps.integrations.forms import PopupForm
from apps.ledger import outbox
from apps.ledger.models import Registry, Request
from apps.ledger.refusals import Refusal
from apps.records import actions, agent_lines, privacy
from apps.records.documents import InvalidDocument
from apps.records.models import Record
from apps.records.views.access import own_section
from apps.sections.models import Section
from apps.signing.form_pages import require
from apps.signing.replies import ask_to_sign, page_or_fragment
from apps.web.middleware_types import Handler

PATH = "/get-dark/"
EXAMPLE = "/static/examples/"
MAX_NAMES = 50


def keeping_the_opener(get_response: Handler) -> Handler:
    """A middleware. Any other policy, even on the way through signing in, cuts the popup off."""

    def answer(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        is_on_the_way = request.path == "/sign-in" and request.GET.get("next", "").startswith(PATH)
        if is_on_the_way or request.path.startswith((PATH, EXAMPLE)):
            response["Cross-Origin-Opener-Policy"] = "unsafe-none"
        return response

    return answer


@require_http_methods(["GET", "HEAD", "POST"])
@signed_in
def page(request: SignedInRequest, shoulder: str) -> HttpResponse:
    section, origin = (
        own_section(request, shoulder),
        request.GET.get("origin", "").replace("\0", ""),
    )
    refusal = _(
        "This site may not ask for this section's ARKs. Your institution's admin can list it."
    )
    require(section.sites.filter(origin=origin).exists(), refusal)
    context: dict[str, Any] = {
        "section": section,
        "origin": origin,
        "registry": Registry.objects.get(),
    }
    nonce = request.POST.get("nonce") or request.GET.get("nonce", "")
    signed = outbox.latest_signed(request.user.address, nonce.replace("\0", ""))
    if signed and signed.state != Request.State.FAILED:
        return page_or_fragment(request, "integrations/popup.html", context | _outcome(signed))
    form = PopupForm(
        request.POST or None,
        initial={"nonce": outbox.new_nonce(), **(signed.typed if signed else {})},
    )
    if form.is_valid():
        context["personal"] = privacy.unconfirmed(
            map(str, form.cleaned_data.values()), request.POST
        )
        if not context["personal"] and (prepared := _prepare(request, section, form)):
            return ask_to_sign(prepared, stay=True)
    return page_or_fragment(
        request, "integrations/popup.html", context | {"form": form, "failed": signed}
    )


@require_POST
@signed_in
def creators(request: SignedInRequest) -> HttpResponse:
    names = request.POST.get("names", "").replace("\0", "").splitlines()
    return JsonResponse(
        {"lines": "\n".join([*map(_enriched, names[:MAX_NAMES]), *names[MAX_NAMES:]])}
    )


def _enriched(name: str) -> str:
    """Only where one identified person or body has that very name."""
    wanted = sorted(words(name[:200]))
    known = [
        each
        for each in consortium_lookups.named(name[:200], organisations=False)
        if sorted(words(each["name"])) == wanted and each.keys() & {"orcid", "ror", "ark"}
    ]
    return agent_lines.line(known[0] | {"name": name}) if len(known) == 1 else name


def _prepare(request: SignedInRequest, section: Section, form: PopupForm) -> Request | None:
    typed = form.cleaned_data
    members = {
        "title": typed["title"],
        "creators": agent_lines.read(typed["creators"].splitlines(), []),
        "external_links": [typed["url"]],
    }
    try:
        create = actions.mint if typed["url"] else actions.reserve
        plan = actions.plan(request.user.address, create(section, members))
        return outbox.prepare(plan, typed["nonce"], typed=typed)
    except InvalidDocument as invalid:
        for misfit in invalid.misfits:
            form.add_error(
                {"external_links": "url"}.get(str(misfit.path[0]), str(misfit.path[0])), str(misfit)
            )
    except Refusal as refusal:
        form.add_error(None, str(refusal))
    return None


def _outcome(signed: Request) -> dict[str, Any]:
    if signed.state != Request.State.REGISTERED:
        return {"signed": signed}
    record = Record.objects.get(noid=signed.noids()[0])
    told = {
        "ark": record.ark,
        "status": record.status_name,
        "creators": record.document.get("creators", []),
    }
    return {"signed": signed, "result": told, "told": json.dumps(told | {"url": Work(record).url})}

"""What views answer with."""

from typing import Any, Protocol

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django_htmx.http import HttpResponseClientRedirect, trigger_client_event

from apps.accounts.access import SignedInRequest


class Signable(Protocol):
    """Its address answers `/typed-data` and `/accept`."""

    def get_absolute_url(self) -> str: ...


def page_or_fragment(
    request: SignedInRequest, template: str, context: dict[str, Any]
) -> HttpResponse:
    """For a template that extends `layout`."""
    layout = "fragment.html" if request.htmx else "work.html"
    return render(request, template, context | {"layout": layout})


def ask_to_sign(prepared: Signable, stay: bool = False) -> HttpResponse:
    """What a form answers with: static/js/signing.js takes over from here.

    Once it is signed the browser goes to the request's page, unless it is to `stay`.
    """
    details = {"url": prepared.get_absolute_url(), "stay": stay}
    return trigger_client_event(HttpResponse(status=204), "sign", details)


def go_to(request: SignedInRequest, url: str) -> HttpResponse:
    return HttpResponseClientRedirect(url) if request.htmx else redirect(url)

"""Builds the responses of form views: a page or its fragment, a request to sign, or a redirect."""

from typing import Any, Protocol

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django_htmx.http import HttpResponseClientRedirect, trigger_client_event

from apps.accounts.access import SignedInRequest


class Signable(Protocol):
    """Anything that a browser can be asked to sign.

    Its URL, with `/typed-data` added, gives the message. With `/accept`, it takes the signature.
    """

    def get_absolute_url(self) -> str: ...


def page_or_fragment(
    request: SignedInRequest, template: str, context: dict[str, Any]
) -> HttpResponse:
    """Renders a template as a whole page, or as only a fragment if htmx asked for it.

    The template must extend the context's `layout` variable.
    """
    layout = "fragment.html" if request.htmx else "work.html"
    return render(request, template, context | {"layout": layout})


def ask_to_sign(prepared: Signable, stay: bool = False) -> HttpResponse:
    """Returns the response that makes the browser ask the user's wallet to sign `prepared`.

    static/js/signing.js takes over from here. Once the wallet has signed, the browser goes to the
    request's page, unless it is to `stay`.
    """
    details = {"url": prepared.get_absolute_url(), "stay": stay}
    return trigger_client_event(HttpResponse(status=204), "sign", details)


def go_to(request: SignedInRequest, url: str) -> HttpResponse:
    """Returns a response that sends the browser to a URL, whether or not htmx made the request."""
    return HttpResponseClientRedirect(url) if request.htmx else redirect(url)

"""Middleware for every request: security headers, limits on uploads, and plain refusals."""

from django.conf import settings
from django.http import HttpRequest, HttpResponse, HttpResponsePermanentRedirect
from django.http.request import split_domain_port
from django.shortcuts import render
from django.utils.deprecation import MiddlewareMixin
from django.utils.translation import gettext as _

from apps.accounts.access import is_from_script
from apps.formats.readers.entries import MAX_FILE_BYTES
from apps.limits.rates import TooOften
from apps.service_accounts import tokens
from apps.web.json_replies import refuse
from apps.web.middleware_types import Handler
from darkportal.unsafe_settings import LOOPBACK

# A script that runs on one of our pages could use an unlocked browser key. So only our own
# files may run, and nothing may frame a page or send its forms elsewhere.
POLICY = "; ".join(
    [
        "default-src 'none'",
        "script-src 'self'",
        "style-src 'self'",
        "connect-src 'self'",
        "img-src 'self' data:",  # wallets announce their icons as data URIs
        "form-action 'self'",
        "base-uri 'none'",
        "frame-ancestors 'none'",
    ]
)

MAX_BODY_BYTES = MAX_FILE_BYTES + 2**20
MAX_ANONYMOUS_BYTES = 16 * 2**20
# `body_buffering` sends a request ahead without its body, with this key in its scope.
ASKS_LEAVE = "darkportal.asks_leave"
GO_AHEAD = 204


def content_security_policy(get_response: Handler) -> Handler:
    """Middleware that adds the Content-Security-Policy to each response that has none."""

    def add_policy(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        response.headers.setdefault("Content-Security-Policy", POLICY)
        return response

    return add_policy


def https_only(get_response: Handler) -> Handler:
    """Middleware that redirects plain HTTP to https, if the portal's address is https.

    Requests to loopback are let through. Django's own redirect would also turn away probes and
    commands on this machine.
    """

    def redirect_if_plain(request: HttpRequest) -> HttpResponse:
        is_exposed = settings.SESSION_COOKIE_SECURE and not request.is_secure()
        if is_exposed and split_domain_port(request.get_host())[0] not in LOOPBACK:
            address = settings.PORTAL_URL + request.get_full_path()
            return HttpResponsePermanentRedirect(address, preserve_request=True)
        return get_response(request)

    return redirect_if_plain


def wrong_method_page(get_response: Handler) -> Handler:
    """Middleware that gives a browser an explanation with a 405 Method Not Allowed.

    Django's answer is blank, and people meet it when a bookmark opens a button's address.
    """

    def fill_if_blank(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        is_blank = response.status_code == 405 and not response.content
        if is_blank and "text/html" in request.headers.get("Accept", ""):
            message = _("This address cannot be opened in that way. Use the page's own buttons.")
            response.content = render(request, "403.html", {"exception": message}).content
        return response

    return fill_if_blank


def plain_accept_header(get_response: Handler) -> Handler:
    """Middleware that drops an Accept header with a parameter in a named character set.

    Django raises an error if it does not know that character set. No real client sends one.
    """

    def drop_if_encoded(request: HttpRequest) -> HttpResponse:
        if "*=" in request.META.get("HTTP_ACCEPT", ""):
            del request.META["HTTP_ACCEPT"]
        return get_response(request)

    return drop_if_encoded


def upload_limit(get_response: Handler) -> Handler:
    """Middleware that refuses a request whose stated size is more than its sender may send.

    Django would otherwise put the body on disk before any view could refuse it.
    """

    def refuse_if_too_large(request: HttpRequest) -> HttpResponse:
        length = request.META.get("CONTENT_LENGTH", "")
        size = int(length[:18]) if length.isascii() and length.isdigit() else 0
        status = 413
        if size > MAX_BODY_BYTES:
            message = _("Files can take 200 MB in all. Split them, or compress them as zip.")
        elif size > MAX_ANONYMOUS_BYTES and not _is_known(request):
            message = _("Sign in, then send the file again.")
        elif not length and "Transfer-Encoding" in request.headers:
            # Only under a plain WSGI server, where Django would read the body as empty.
            message = _("Send the request with a Content-Length.")
            status = 411
        elif ASKS_LEAVE in request.META.get("asgi.scope", {}):
            return HttpResponse(status=GO_AHEAD)
        else:
            return get_response(request)
        return render(request, "403.html", {"exception": message}, status=status)

    return refuse_if_too_large


def _is_known(request: HttpRequest) -> bool:
    """Tells whether the sender is signed in, or has a service's token."""
    token = request.headers.get("Authorization", "").partition(" ")[2]
    return request.user.is_authenticated or bool(tokens.service_of(tokens.digest_of(token)))


class TooOftenAnswer(MiddlewareMixin):
    """Middleware that answers 429, with Retry-After, when a view hits a rate limit."""

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if not isinstance(error, TooOften):
            return None
        if is_from_script(request):
            response = refuse(error, 429)
        else:
            response = render(request, "403.html", {"exception": error}, status=429)
        response["Retry-After"] = error.retry_after
        return response

from collections.abc import Callable

from django.http import HttpRequest, HttpResponse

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

Handler = Callable[[HttpRequest], HttpResponse]


def content_security_policy(get_response: Handler) -> Handler:
    def add_policy(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        response.headers.setdefault("Content-Security-Policy", POLICY)
        return response

    return add_policy


def plain_accept_header(get_response: Handler) -> Handler:
    """Django raises on a parameter in an unknown character set. No real client sends one."""

    def drop_if_encoded(request: HttpRequest) -> HttpResponse:
        if "*=" in request.META.get("HTTP_ACCEPT", ""):
            del request.META["HTTP_ACCEPT"]
        return get_response(request)

    return drop_if_encoded

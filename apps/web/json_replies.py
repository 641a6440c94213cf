"""Helps views to answer in JSON: for programs, and for the scripts of the portal's own pages."""

from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse


def wants_json(request: HttpRequest) -> bool:
    """Tells whether a request asks for JSON, with `?json` or in its Accept header."""
    preferred = request.get_preferred_type(["text/html", "application/json"])
    return "json" in request.GET or preferred == "application/json"


def json_reply(answer: dict[str, Any], status: int = 200) -> HttpResponse:
    return JsonResponse(answer, status=status, json_dumps_params={"ensure_ascii": False})


def next_page(request: HttpRequest, cursor: int | str | None) -> str | None:
    """Returns the next page's full URL: this request's, with `cursor` set. None if no cursor."""
    following = request.GET.copy()
    following["cursor"] = str(cursor)
    return f"{settings.PORTAL_URL}{request.path}?{following.urlencode()}" if cursor else None


def refuse(message: object, status: int = 400) -> HttpResponse:
    """Returns an error response whose JSON body holds a message for the user.

    static/js/portal.js shows the message, and leaves the page as it is.
    """
    return JsonResponse({"error": str(message)}, status=status)

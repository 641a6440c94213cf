"""Applies the rate limit, the error format and the CORS header to every request under /api/."""

from django.http import HttpRequest, HttpResponse

from apps.api import error_replies
from apps.limits import clients
from apps.limits.rates import TooOften
from apps.web.middleware_types import Handler


def conventions(get_response: Handler) -> Handler:
    """Returns middleware that rate-limits API requests and lets any origin read the answers.

    It also makes every error a problem document, whichever layer gave it.
    """

    def answer(request: HttpRequest) -> HttpResponse:
        if not request.path.startswith("/api/"):
            return get_response(request)
        try:
            clients.LOOKING_UP.spend(clients.address(request))
        except TooOften as error:
            response = error_replies.answer(request, error)
        else:
            response = _as_problem(get_response(request))
        # A browser sends no cookie where any origin is allowed, so this shows only what is public.
        response["Access-Control-Allow-Origin"] = "*"
        return response

    return answer


def _as_problem(response: HttpResponse) -> HttpResponse:
    """Replaces an error response with a problem document, unless it is one already."""
    if response.status_code < 400 or response["Content-Type"] == error_replies.MEDIA_TYPE:
        return response
    problem = error_replies.problem(response.status_code)
    if "Allow" in response:
        problem["Allow"] = response["Allow"]
    return problem

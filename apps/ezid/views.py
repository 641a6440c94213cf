import base64
import logging
import re
from collections.abc import Callable
from functools import wraps
from importlib.metadata import version as installed_version

from django.core.exceptions import RequestDataTooBig
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import csrf_exempt

from apps.ezid import anvl, elements
from apps.ezid.anvl import BadRequest
from apps.ezid.writing import Unavailable, Writer
from apps.identifiers import ark, links
from apps.ledger import copy_freshness
from apps.ledger.refusals import AuthoritySuspended, NameTaken, NotPermitted, Refusal
from apps.limits import clients
from apps.limits.rates import TooOften
from apps.records import missing_records
from apps.records.documents import InvalidDocument
from apps.records.models import Record, Status
from apps.resolver.inflections import written_path
from apps.service_accounts import tokens
from apps.service_accounts.models import Service

SESSION_KEY = "ezid_token"
EXISTS = "identifier already exists, cannot create"
FORBIDDING = (NotPermitted.reason, AuthoritySuspended.reason)
_BROWSER = re.compile(r"text/html|application/xml|application/xhtml\+xml")

View = Callable[[HttpRequest], HttpResponse]
logger = logging.getLogger(__name__)


class Unauthorized(Exception):
    pass


def ezid(**parameters: tuple[str, ...]) -> Callable[[View], View]:
    """By method, the query parameters that the view takes."""

    def decorate(view: View) -> View:
        @csrf_exempt  # clients send none, and no browser is ever given this session
        @never_cache
        @wraps(view)
        def answer(request: HttpRequest) -> HttpResponse:
            if request.method not in parameters:
                return _reply("error: method not allowed", 405)
            try:
                clients.LOOKING_UP.spend(clients.address(request))
                for name in request.GET.keys() - parameters[request.method]:
                    raise BadRequest(f"unrecognized URL query parameter '{name}'")
                return view(request)
            except Exception as error:
                return _explained(error)

        return answer

    return decorate


@ezid(POST=())
def mint(request: HttpRequest) -> HttpResponse:
    writer = _writer(request)
    return _reply(f"success: {writer.mint(_named(request, 'no such shoulder').noid)}", 201)


@ezid(GET=("prefix_match",), PUT=("update_if_exists",), POST=(), DELETE=())
def identifier(request: HttpRequest) -> HttpResponse:
    if request.method == "GET":
        return _view(request)
    writer, asked = _writer(request), _named(request, "invalid identifier")
    found = Record.first_named(asked.spellings())
    if request.method == "PUT":
        may_update = _flag(request, "update_if_exists")
        if found and (not may_update or found[0].status == Status.RETIRED):
            raise BadRequest(EXISTS)
        return _reply(
            f"success: {writer.modify(found[0]) if found else writer.create(asked.noid)}", 201
        )
    if not found:
        missing_records.confirm(str(asked))
    if not found or found[0].status == Status.RETIRED:
        raise BadRequest("no such identifier")
    act = writer.delete if request.method == "DELETE" else writer.modify
    return _reply(f"success: {act(found[0])}")


@ezid(GET=())
def login(request: HttpRequest) -> HttpResponse:
    if _is_from_a_browser(request):
        return redirect("sign-in")
    if not tokens.service_of(digest := _digest(request)):
        raise Unauthorized
    request.session[SESSION_KEY] = digest
    return _reply("success: session cookie returned")


@ezid(GET=())
def logout(request: HttpRequest) -> HttpResponse:
    if SESSION_KEY in request.session:
        request.session.flush()
    return _reply("success: authentication credentials flushed")


@ezid(GET=("detailed", "subsystems"))
def status(request: HttpRequest) -> HttpResponse:
    return _reply("success: EZID is up")


@ezid(GET=())
def version(request: HttpRequest) -> HttpResponse:
    return _reply(installed_version("darkportal"))


def _view(request: HttpRequest) -> HttpResponse:
    asked = _named(request, "invalid identifier")
    if _is_from_a_browser(request):
        return redirect(links.escape(f"/{asked}?info"))
    readings = asked.spellings()
    if _flag(request, "prefix_match"):
        readings += [ark.Reading(asked.noid[:end]) for end in range(len(asked.noid) - 1, 0, -1)]
    found = Record.first_named(readings)
    if not found:
        missing_records.confirm(str(asked))
    if not found or found[0].status == Status.RETIRED:
        raise BadRequest("no such identifier")
    record, service = found[0], _service(request)
    is_own = bool(service and record.section.is_served_by(service.wallet))
    in_lieu = "" if found[1] in asked.spellings() else f" in_lieu_of {asked}"
    return _reply(f"success: {record.ark}{in_lieu}\n{anvl.write(elements.view(record, is_own))}")


def _named(request: HttpRequest, otherwise: str) -> ark.Ark:
    text = written_path(request).split("/", 2)[2]
    try:
        parsed = ark.parse(text)
    except ark.InvalidArk as error:
        raise BadRequest(otherwise) from error
    if len(parsed.noid) > ark.MAX_NOID_LENGTH or not text.lower().startswith("ark"):
        raise BadRequest(otherwise)
    return parsed


def _flag(request: HttpRequest, name: str) -> bool:
    if (value := request.GET.get(name, "no").lower()) not in ("yes", "no", "true", "false"):
        raise BadRequest(f"invalid value for URL query parameter '{name}'")
    return value in ("yes", "true")


def _writer(request: HttpRequest) -> Writer:
    if not (service := _service(request)):
        raise Unauthorized
    charset = (request.content_params or {}).get("charset", "utf-8").lower()
    if request.body and request.content_type not in ("", "text/plain"):
        raise BadRequest("unsupported content type")
    if charset != "utf-8":
        raise BadRequest("unsupported character encoding")
    try:
        given = anvl.parse(request.body.decode())
    except UnicodeDecodeError as error:
        raise BadRequest("character decoding error") from error
    return Writer(service, given, request.headers.get("Idempotency-Key", ""))


def _service(request: HttpRequest) -> Service | None:
    """The session's, before the header's."""
    remembered = request.session.get(SESSION_KEY)
    return (remembered and tokens.service_of(remembered)) or tokens.service_of(_digest(request))


def _digest(request: HttpRequest) -> str:
    """Of the password, which is the token. The user's name can be anything."""
    if "Authorization" not in request.headers:
        return ""
    try:
        scheme, encoded = request.headers["Authorization"].split()
        _user, password = base64.b64decode(encoded, validate=True).decode().split(":", 1)
        if scheme.lower() != "basic":
            raise ValueError(scheme)
    except ValueError as error:
        raise BadRequest("malformed Authorization header") from error
    return tokens.digest_of(password)


def _is_from_a_browser(request: HttpRequest) -> bool:
    return "Mozilla" in request.headers.get("User-Agent", "") or bool(
        _BROWSER.search(request.headers.get("Accept", ""))
    )


def _explained(error: Exception) -> HttpResponse:
    match error:
        case Unauthorized():
            return _reply("error: unauthorized", 401, {"WWW-Authenticate": 'Basic realm="EZID"'})
        case Refusal() if error.reason in FORBIDDING:
            return _reply("error: forbidden", 403)
        case Refusal() if error.reason == NameTaken.reason:
            return _bad_request(EXISTS)
        case InvalidDocument():
            misfit = error.misfits[0]
            name = {"external_links": "_target", "reason": "_status"}.get(
                str(misfit.path[0]), misfit.path[0]
            )
            return _bad_request(f"{name}: {misfit}")
        case BadRequest() | Refusal():
            return _bad_request(str(error))
        case RequestDataTooBig():
            return _bad_request("request too large")
        case TooOften():
            return _reply("error: too many requests", 429, {"Retry-After": str(error.retry_after)})
        case Unavailable() | copy_freshness.CannotTell():
            return _reply("error: service unavailable", 503, {"Retry-After": "30"})
    logger.error("An EZID request failed.", exc_info=error)
    return _reply("error: internal server error", 500)


def _bad_request(cause: str) -> HttpResponse:
    return _reply(f"error: bad request - {' '.join(cause.split())}", 400)


def _reply(text: str, status: int = 200, headers: dict[str, str] | None = None) -> HttpResponse:
    return HttpResponse(
        text.encode(errors="replace"), "text/plain; charset=utf-8", status, headers=headers
    )

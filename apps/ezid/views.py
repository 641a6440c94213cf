"""Serves EZID's API: minting, viewing, changing and deleting identifiers, and signing in."""

import base64
import logging
import re
from collections.abc import Callable
from datetime import timedelta
from functools import wraps
from importlib.metadata import version as installed_version

from django.conf import settings
from django.core.exceptions import RequestDataTooBig
from django.http import (
    HttpRequest,
    HttpResponse,
    HttpResponseBase,
    QueryDict,
    StreamingHttpResponse,
)
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import csrf_exempt

from apps.ezid import anvl, downloads, elements, writing
from apps.ezid.anvl import BadRequest
from apps.ezid.models import Download
from apps.ezid.writing import Unavailable, Writer
from apps.history import withholding
from apps.identifiers import ark, target_urls
from apps.ledger import copy_freshness
from apps.ledger.refusals import AuthoritySuspended, NameTaken, NotPermitted, Refusal
from apps.limits import clients
from apps.limits.rates import Rate, TooOften
from apps.records import absence_check, private_texts
from apps.records.documents import InvalidDocument
from apps.records.models import Record, Status
from apps.resolver.inflections import written_path
from apps.service_accounts import tokens
from apps.service_accounts.models import Service

SESSION_KEY = "ezid_token"
SESSION_LIFETIME = timedelta(days=7)
DOWNLOADING = Rate("ask for a batch download", per_minute=30)
EXISTS = "identifier already exists, cannot create"
FORBIDDING = (NotPermitted.reason, AuthoritySuspended.reason)
_BROWSER = re.compile(r"text/html|application/xml|application/xhtml\+xml")

View = Callable[..., HttpResponseBase]
logger = logging.getLogger(__name__)


class Unauthorized(Exception):
    """Raised when an EZID request needs a valid token and has none. The reply has status 401."""


def ezid(**parameters: tuple[str, ...]) -> Callable[[View], View]:
    """Makes a decorator for an EZID view, which limits the rate and words errors as EZID does.

    Each keyword is an HTTP method that the view allows, with the query parameters that it takes.
    """

    def decorate(view: View) -> View:
        @csrf_exempt  # clients send no CSRF token, and no browser is ever given this session
        @never_cache
        @wraps(view)
        def answer(request: HttpRequest, **captured: str) -> HttpResponseBase:
            if request.method not in parameters:
                return _reply("error: method not allowed", 405)
            try:
                clients.LOOKING_UP.spend(clients.address(request))
                for name in request.GET.keys() - parameters[request.method]:
                    raise BadRequest(f"unrecognized URL query parameter '{name}'")
                return view(request, **captured)
            except Exception as error:
                return _error_reply(error)

        return answer

    return decorate


@ezid(POST=())
def mint(request: HttpRequest) -> HttpResponse:
    """Mints an ARK on the shoulder that the URL names."""
    writer = _writer(request)
    return _reply(f"success: {writer.mint(_ark_in_path(request, 'no such shoulder').noid)}", 201)


@ezid(GET=("prefix_match",), PUT=("update_if_exists",), POST=(), DELETE=())
def identifier(request: HttpRequest) -> HttpResponse:
    """Views (GET), creates (PUT), modifies (POST) or deletes (DELETE) the ARK in the URL."""
    if request.method == "GET":
        return _view(request)
    writer = _writer(request)
    asked = _ark_in_path(request, "invalid identifier")
    found = Record.first_named(asked.spellings())
    if request.method == "PUT":
        may_update = _flag(request, "update_if_exists")
        if found and (not may_update or found[0].status == Status.RETIRED):
            raise BadRequest(EXISTS)
        written = writer.modify(found[0]) if found else writer.create(asked.noid)
        return _reply(f"success: {written}", 201)
    if not found:
        absence_check.confirm(str(asked))
    if not found or found[0].status == Status.RETIRED:
        raise BadRequest("no such identifier")
    act = writer.delete if request.method == "DELETE" else writer.modify
    return _reply(f"success: {act(found[0])}")


@ezid(GET=())
def login(request: HttpRequest) -> HttpResponse:
    """Checks an EZID client's token, and remembers it in the session.

    A browser is sent to the portal's sign-in page instead.
    """
    if _is_from_a_browser(request):
        return redirect("sign-in")
    digest = _token_digest(request)
    if not tokens.service_of(digest):
        raise Unauthorized
    request.session[SESSION_KEY] = digest
    request.session.set_expiry(SESSION_LIFETIME)
    return _reply("success: session cookie returned")


@ezid(GET=())
def logout(request: HttpRequest) -> HttpResponse:
    """Ends the session, if an EZID client opened it."""
    if SESSION_KEY in request.session:
        request.session.flush()
    return _reply("success: authentication credentials flushed")


@ezid(GET=("detailed", "subsystems"))
def status(request: HttpRequest) -> HttpResponse:
    """Answers EZID's status check, which is up only while writes are being registered."""
    if not writing.is_keeping_up():
        return _reply("error: EZID is down - writes are delayed", 503, {"Retry-After": "30"})
    return _reply("success: EZID is up")


@ezid(GET=())
def version(request: HttpRequest) -> HttpResponse:
    """Answers with the portal's installed version."""
    return _reply(installed_version("darkportal"))


@ezid(POST=())
def download_request(request: HttpRequest) -> HttpResponse:
    """Checks a request for a batch download, and answers with the address of its file."""
    digest, service = _credentials(request)
    if not service:
        raise Unauthorized
    DOWNLOADING.spend(service.wallet)
    order = downloads.Order(request.POST, service)
    stored = Download.objects.create(token=digest, parameters=request.POST.urlencode())
    path = reverse("ezid-download", args=[stored.id, order.extension])
    return _reply(f"success: {settings.PORTAL_URL}{path}")


@ezid(GET=(), HEAD=())
def download(request: HttpRequest, secret: str, extension: str) -> HttpResponseBase:
    """Sends a batch download to whoever has its address, while its asker's token works."""
    stored = Download.current().filter(id=secret).first()
    service = stored and tokens.service_of(stored.token)
    if not stored or not service or not service.section.is_served_by(service.wallet):
        return _reply("error: no such download", 404)
    DOWNLOADING.spend(stored.id)
    order = downloads.Order(QueryDict(stored.parameters), service)
    return StreamingHttpResponse(order.packed(secret), f"application/{order.compression}")


def _view(request: HttpRequest) -> HttpResponse:
    """Answers with an ARK's elements in ANVL, or sends a browser to the record's page.

    With `prefix_match`, an unknown ARK gives the record with the longest ARK that it starts with.
    """
    asked = _ark_in_path(request, "invalid identifier")
    if _is_from_a_browser(request):
        return redirect(target_urls.escape(f"/{asked}?info"))
    readings = asked.spellings()
    if _flag(request, "prefix_match"):
        readings += [ark.Reading(asked.noid[:end]) for end in range(len(asked.noid) - 1, 0, -1)]
    found = Record.first_named(readings)
    if not found:
        absence_check.confirm(str(asked))
    if not found or found[0].status == Status.RETIRED:
        raise BadRequest("no such identifier")
    record = found[0]
    withholding.check_record(record)
    service = _service(request)
    if not service and record.was_never_public:
        raise Unauthorized  # most clients send their password only when they are asked
    is_own = bool(service and record.section.is_served_by(service.wallet))
    if is_own:
        record = private_texts.revealed(record)
    in_lieu = "" if found[1] in asked.spellings() else f" in_lieu_of {asked}"
    return _reply(f"success: {record.ark}{in_lieu}\n{anvl.write(elements.view(record, is_own))}")


def _ark_in_path(request: HttpRequest, otherwise: str) -> ark.Ark:
    """Returns the ARK in the request's path, or raises BadRequest with the message `otherwise`."""
    text = written_path(request).split("/", 2)[2]
    try:
        parsed = ark.parse(text)
    except ark.InvalidArk as error:
        raise BadRequest(otherwise) from error
    if len(parsed.noid) > ark.MAX_NOID_LENGTH or not text.lower().startswith("ark"):
        raise BadRequest(otherwise)
    return parsed


def _flag(request: HttpRequest, name: str) -> bool:
    """Returns a yes-or-no query parameter as a bool, False if absent. Refuses any other value."""
    value = request.GET.get(name, "no").lower()
    if value not in ("yes", "no", "true", "false"):
        raise BadRequest(f"invalid value for URL query parameter '{name}'")
    return value in ("yes", "true")


def _writer(request: HttpRequest) -> Writer:
    """Returns a Writer for the request's service account and ANVL body. Refuses a bad request."""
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
    """Returns the service account of the session's token, or else of the header's, or None."""
    return _credentials(request)[1]


def _credentials(request: HttpRequest) -> tuple[str, Service | None]:
    """Returns the digest and service of the session's token if it works, or of the header's."""
    remembered = request.session.get(SESSION_KEY)
    if remembered and (service := tokens.service_of(remembered)):
        return remembered, service
    digest = _token_digest(request)
    return digest, tokens.service_of(digest)


def _token_digest(request: HttpRequest) -> str:
    """Returns the digest of the token sent as the Basic password, or "" without such a header.

    The user name can be anything. A malformed Authorization header is refused.
    """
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


def _error_reply(error: Exception) -> HttpResponse:
    """Returns EZID's error reply for an exception. An unexpected one is logged, and gives 500."""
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
        case withholding.Withheld():
            return _reply("error: unavailable for legal reasons", error.status, error.headers)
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

"""Fetches a repository's records by OAI-PMH, a page at a time. Each page is kept as it came."""

import io
from contextlib import suppress
from datetime import date, timedelta
from typing import Any
from urllib.parse import parse_qsl, urlencode, urlsplit

from django.db import transaction
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.bulk.job_planning import Superseded
from apps.bulk.models import Job, Outcome, Piece
from apps.formats.readers import encodings, sheets, xml_files
from apps.formats.readers.entries import (
    MAX_ROWS,
    MAX_UNPACKED_BYTES,
    Choices,
    OverLimit,
    Survey,
    Unreadable,
)
from apps.formats.readers.xml_stream import name_of
from apps.safe_http import client
from apps.sections.models import Section

MAX_PAGE_BYTES = 50 * 2**20
MAX_PAGES = 25_000
PAGE_SECONDS = 180
MAX_WAIT = timedelta(hours=24)
MAX_WAITS = 50
ARGUMENTS = ("verb", "metadataPrefix", "set", "from", "until", "resumptionToken", "identifier")


def options_for(section: Section, url: str, set_spec: str, everything: bool) -> dict[str, Any]:
    """Returns a new harvest's options: its base address, its set and the date to start from.

    `url` may be a whole OAI-PMH request, as people copy it from a browser. Unless `everything` is
    set, the harvest asks only for what changed since the last complete one.
    """
    parts = urlsplit(url)
    query = parse_qsl(parts.query)
    kept = urlencode([(name, value) for name, value in query if name not in ARGUMENTS])
    source = {
        "url": parts._replace(query=kept, fragment="").geturl(),
        "set": set_spec or dict(query).get("set", ""),
    }
    earlier = Job.objects.filter(section=section, kind=Job.Kind.HARVEST, options__contains=source)
    last = next((job for job in earlier.select_related("request") if _took_everything(job)), None)
    return source | {"from": last.options["began"] if last and not everything else ""}


def fetch_page(job: Job) -> None:
    """Fetches and stores a harvest's next page, or sets a time to try again.

    Raises Unreadable if the harvest cannot go on.
    """
    options = job.options
    try:
        reply = client.get(_page_url(options), MAX_PAGE_BYTES, PAGE_SECONDS)
    except client.Refused as error:
        raise Unreadable(error) from error
    except client.NotFetched as error:
        return _retry_later(job, str(error))
    if reply.status in (429, 503) and (wait := reply.retry_after) is not None:
        return _wait_as_asked(job, wait)
    status = _("The repository answered with status %s.") % reply.status
    if reply.status in (408, 429) or reply.status >= 500:
        return _retry_later(job, status)
    try:
        count, token, began = _read_page(reply.body)
    except xml_files.OaiError as error:
        if error.code != "badResumptionToken" or options.get("is_restarted"):
            raise
        return _start_again(job)
    except OverLimit as error:
        message = _("The repository sent a record that cannot be read. %s")
        raise Unreadable(message % error) from error
    except Unreadable as error:
        if reply.status == 200 and (options.get("token") or b"<OAI-PMH" in reply.body[:2000]):
            return _retry_later(job, str(error))
        message = _(
            "This does not look like an OAI-PMH address, such as https://example.org/oai/request."
        )
        raise Unreadable(message if reply.status == 200 else status) from error
    return _keep_page(job, reply.body, count, token, began)


def _took_everything(job: Job) -> bool:
    """Tells whether a harvest finished with no failed row and no deletion left unapplied.

    Only such a harvest can give a later one its starting date.
    """
    left = job.rows.filter(Q(outcome=Outcome.ERROR) | (Q(outcome=Outcome.DELETED) & ~Q(noid="")))
    return job.state == Job.State.DONE and "began" in job.options and not left.exists()


def _page_url(options: dict[str, Any]) -> str:
    """Returns the URL of the ListRecords request for a harvest's next page."""
    first = {"metadataPrefix": "oai_dc", "set": options["set"], "from": options["from"]}
    arguments = {"resumptionToken": options["token"]} if options.get("token") else first
    query = urlencode(
        {"verb": "ListRecords", **{name: text for name, text in arguments.items() if text}}
    )
    return f"{options['url']}{'&' if '?' in options['url'] else '?'}{query}"


def _read_page(body: bytes) -> tuple[int, str, str]:
    """Returns an OAI-PMH page's number of records, its resumption token, and a date.

    The date is the day before the repository answered, where a later harvest can start from.
    """
    count = 0
    texts = {}
    text = encodings.decoded(io.BytesIO(body), Choices(), Survey())
    for element in xml_files.elements(text, "header", "resumptionToken", "responseDate", "OAI-PMH"):
        count += name_of(element) == "header" and element.find("{*}datestamp") is not None
        texts[name_of(element)] = (element.text or "").strip()
    if "OAI-PMH" not in texts:
        raise Unreadable(_("The repository sent a page that is not OAI-PMH."))
    today = timezone.now().date()
    with suppress(ValueError):
        today = date.fromisoformat(texts.get("responseDate", "")[:10])
    # Every repository accepts a date without a time. It is a day early, since some repositories
    # stamp their records in local time.
    day_before = max(today, date(1990, 1, 2)) - timedelta(days=1)
    return count, texts.get("resumptionToken", ""), day_before.isoformat()


@transaction.atomic
def _keep_page(job: Job, body: bytes, count: int, token: str, began: str) -> None:
    """Stores a harvested page, and moves the job on to its next page or to planning.

    Refuses a harvest that has grown too large, or that keeps getting the same page.
    """
    options = job.options
    pages = options.get("pages", 0) + 1
    size = options.get("bytes", 0) + len(body)
    if job.progress + count > MAX_ROWS or size > MAX_UNPACKED_BYTES or pages > MAX_PAGES:
        advice = _("Harvest one set at a time.")
        raise Unreadable(f"{sheets.too_many_rows()} {advice}")
    if token and token == options.get("token") and job.pieces.filter(data=body).exists():
        raise Unreadable(_("The repository sends the same page again and again."))
    fetched = {"token": token, "pages": pages, "bytes": size, "is_fetched": not token, "waits": 0}
    _update(
        job,
        options={"began": began} | options | fetched,
        stage=Job.Stage.FETCHING if token else Job.Stage.PLANNING,
        progress=job.progress + count,
        attempts=0,
        problem="",
        not_before=None,
    )
    Piece.objects.create(job=job, file=pages, data=body)


@transaction.atomic
def _start_again(job: Job) -> None:
    """Throws away a harvest's pages, so that it starts again from the first.

    This is for a resumption token that has expired, as when the worker was down for long.
    """
    _update(job, options=job.options | {"token": "", "bytes": 0, "is_restarted": True}, progress=0)
    job.pieces.all().delete()


def _wait_as_asked(job: Job, wait: timedelta) -> None:
    """Postpones a harvest for as long as the repository asks.

    Gives up if the wait is too long, or if the repository has asked too many times in a row.
    """
    waits = job.options.get("waits", 0) + 1
    if wait > MAX_WAIT or waits > MAX_WAITS:
        raise Unreadable(_("The repository keeps asking us to wait. Try again another day."))
    problem = _("The repository has asked us to wait.")
    later = timezone.now() + wait
    _update(
        job, not_before=later, attempts=0, problem=problem, options=job.options | {"waits": waits}
    )


def _retry_later(job: Job, problem: str) -> None:
    """Postpones a harvest after a failed fetch, three times as long after each further failure."""
    _update(
        job, not_before=timezone.now() + timedelta(seconds=5 * 3**job.attempts), problem=problem
    )


def _update(job: Job, **values: Any) -> None:
    """Saves values on a job that is being fetched.

    Raises Superseded if the job was cancelled or changed meanwhile.
    """
    current = Job.objects.filter(id=job.id, revision=job.revision, stage=Job.Stage.FETCHING)
    if not current.update(**values):
        raise Superseded

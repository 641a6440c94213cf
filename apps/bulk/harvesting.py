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
    """`url` may be a whole request, as people copy it from a browser."""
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
    options = job.options
    try:
        reply = client.get(_request(options), MAX_PAGE_BYTES, PAGE_SECONDS)
    except client.Refused as error:
        raise Unreadable(error) from error
    except client.NotFetched as error:
        return _come_back(job, str(error))
    if reply.status in (429, 503) and (wait := reply.retry_after) is not None:
        return _be_polite(job, wait)
    status = _("The repository answered with status %s.") % reply.status
    if reply.status in (408, 429) or reply.status >= 500:
        return _come_back(job, status)
    try:
        count, token, today = _read(reply.body)
    except xml_files.OaiError as error:
        if error.code != "badResumptionToken" or options.get("is_restarted"):
            raise
        return _start_again(job)
    except OverLimit as error:
        message = _("The repository sent a record that cannot be read. %s")
        raise Unreadable(message % error) from error
    except Unreadable as error:
        if reply.status == 200 and (options.get("token") or b"<OAI-PMH" in reply.body[:2000]):
            return _come_back(job, str(error))
        message = _(
            "This does not look like an OAI-PMH address, such as https://example.org/oai/request."
        )
        raise Unreadable(message if reply.status == 200 else status) from error
    return _keep(job, reply.body, count, token, today)


def _took_everything(job: Job) -> bool:
    """A later harvest may start from this one only if it left no record behind."""
    left = job.rows.filter(Q(outcome=Outcome.ERROR) | (Q(outcome=Outcome.DELETED) & ~Q(noid="")))
    return job.state == Job.State.DONE and "began" in job.options and not left.exists()


def _request(options: dict[str, Any]) -> str:
    first = {"metadataPrefix": "oai_dc", "set": options["set"], "from": options["from"]}
    arguments = {"resumptionToken": options["token"]} if options.get("token") else first
    query = urlencode(
        {"verb": "ListRecords", **{name: text for name, text in arguments.items() if text}}
    )
    return f"{options['url']}{'&' if '?' in options['url'] else '?'}{query}"


def _read(body: bytes) -> tuple[int, str, str]:
    """How many records it has, the next page's token, and the repository's own date."""
    count, texts = 0, {}
    text = encodings.decoded(io.BytesIO(body), Choices(), Survey())
    for element in xml_files.elements(text, "header", "resumptionToken", "responseDate", "OAI-PMH"):
        count += name_of(element) == "header" and element.find("{*}datestamp") is not None
        texts[name_of(element)] = (element.text or "").strip()
    if "OAI-PMH" not in texts:
        raise Unreadable(_("The repository sent a page that is not OAI-PMH."))
    today = timezone.now().date()
    with suppress(ValueError):
        today = date.fromisoformat(texts.get("responseDate", "")[:10])
    # Every repository takes a day, and some stamp their records in local time.
    return (
        count,
        texts.get("resumptionToken", ""),
        (max(today, date(1990, 1, 2)) - timedelta(days=1)).isoformat(),
    )


@transaction.atomic
def _keep(job: Job, body: bytes, count: int, token: str, began: str) -> None:
    options = job.options
    pages, size = options.get("pages", 0) + 1, options.get("bytes", 0) + len(body)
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
        **{"progress": job.progress + count, "attempts": 0, "problem": "", "not_before": None},
    )
    Piece.objects.create(job=job, file=pages, data=body)


@transaction.atomic
def _start_again(job: Job) -> None:
    """Tokens expire, as when the worker was down for long."""
    _update(job, options=job.options | {"token": "", "bytes": 0, "is_restarted": True}, progress=0)
    job.pieces.all().delete()


def _be_polite(job: Job, wait: timedelta) -> None:
    waits = job.options.get("waits", 0) + 1
    if wait > MAX_WAIT or waits > MAX_WAITS:
        raise Unreadable(_("The repository keeps asking us to wait. Try again another day."))
    problem = _("The repository has asked us to wait.")
    later = timezone.now() + wait
    _update(
        job, not_before=later, attempts=0, problem=problem, options=job.options | {"waits": waits}
    )


def _come_back(job: Job, problem: str) -> None:
    _update(
        job, not_before=timezone.now() + timedelta(seconds=5 * 3**job.attempts), problem=problem
    )


def _update(job: Job, **values: Any) -> None:
    if not Job.objects.filter(id=job.id, revision=job.revision, stage=Job.Stage.FETCHING).update(
        **values
    ):
        raise Superseded

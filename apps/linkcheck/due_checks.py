"""Checks the links that are due, one at a time for each host, and stores the results."""

from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from urllib.parse import urlsplit

from django.db import transaction
from django.db.models import Exists, OuterRef
from django.utils import timezone
from protego import Protego

from apps.history import job_bookmarks
from apps.history.models import Version
from apps.identifiers import target_urls
from apps.ledger import locks
from apps.limits.rates import Rate
from apps.linkcheck import exemptions, mirror_fallback, probing
from apps.linkcheck.models import Host, Link, State
from apps.linkcheck.probing import Observation
from apps.safe_http import client

PACE = timedelta(seconds=4)
HOSTS_AT_ONCE = 16
MAX_WAIT = timedelta(days=1)
ROBOTS_KEPT = timedelta(days=1)
AFTER_AN_ANSWER = timedelta(days=30)
AFTER_A_FAILURE = timedelta(days=1)
AFTER_BREAKING = timedelta(days=3)
# A link is broken after FAILURES failures in a row that span WHEN_GONE, if the last was a 404 or
# a 410, or else WHEN_SILENT.
FAILURES = 3
WHEN_GONE = timedelta(days=2)
WHEN_SILENT = timedelta(days=7)
MAX_LINKS = 20
RECHECKING = Rate("recheck a link of", per_minute=20)
_JUDGED = (
    "state",
    "status",
    "failures",
    "failing_since",
    "broken_at",
    "moved_to",
    "checked",
    "due",
)


def step() -> None:
    """Runs one round of link checks, unless another process is doing so.

    It first picks up the links of changed records, then checks some links that are due.
    """
    with locks.alone("link checks") as is_alone:
        if is_alone:
            job_bookmarks.follow("links", _watch)
            _check_due()


def recheck(link: Link) -> None:
    """Checks one link at once, at a curator's wish, after reading its host's robots.txt afresh."""
    RECHECKING.spend(link.host)
    host = Host.objects.get(name=link.host)
    host.robots_read = None
    _save_visit(host, link, _visit(host, link) or _visit(host, link))


@transaction.atomic
def _watch(versions: list[Version]) -> None:
    """Brings the table of links to check up to date with the records of some new versions."""
    records = job_bookmarks.records_of(versions)
    wanted = {
        (record.noid, url)
        for record in records
        for url in record.document.get("external_links", [])[:MAX_LINKS]
        if record.is_public and url.lower().startswith("http")
    }
    known = {
        (each.record_id, each.url): each.id for each in Link.objects.filter(record__in=records)
    }
    Link.objects.filter(id__in=[known[each] for each in known.keys() - wanted]).delete()
    new = [
        Link(record_id=noid, url=url, host=urlsplit(target_urls.to_uri(url)).netloc.lower()[:300])
        for noid, url in sorted(wanted - known.keys())
    ]
    Link.objects.bulk_create(new)
    Host.objects.bulk_create(map(Host, {each.host for each in new}), ignore_conflicts=True)


def _check_due() -> None:
    """Checks the most overdue link of each of several hosts, in parallel, and saves the results."""
    due = Link.objects.filter(due__lte=timezone.now()).order_by("due", "id")
    exemptions.postpone(until=timezone.now() + AFTER_AN_ANSWER)
    ready = Host.objects.filter(
        Exists(due.filter(host=OuterRef("name"))), not_before__lte=timezone.now()
    )
    hosts = list(ready.order_by("not_before")[:HOSTS_AT_ONCE])
    chosen = [due.filter(host=host.name)[0] for host in hosts]
    # Postponed before asking, so that a link that stops the checker cannot keep others waiting.
    Link.objects.filter(id__in=[each.id for each in chosen]).update(
        due=timezone.now() + AFTER_A_FAILURE
    )
    with ThreadPoolExecutor(HOSTS_AT_ONCE) as pool:
        for host, link, seen in zip(hosts, chosen, pool.map(_visit, hosts, chosen), strict=True):
            _save_visit(host, link, seen)


def _visit(host: Host, link: Link) -> Observation | None:
    """Makes one request to a link's host, and returns what it saw of the link.

    If the host's robots.txt is unread or old, it fetches that instead and returns None.
    """
    if host.robots_read and timezone.now() - host.robots_read < ROBOTS_KEPT:
        return probing.link(link.url, Protego.parse(host.robots))
    host.robots = probing.robots_text(link.url)
    host.robots_read = timezone.now()
    return None


@transaction.atomic
def _save_visit(host: Host, link: Link, seen: Observation | None) -> None:
    """Saves the result of a visit to a link, and when its host may next be asked.

    It also starts or ends the record's fallback to a mirror.
    """
    delay = Protego.parse(host.robots).crawl_delay(client.AGENT) or 0
    waits = (
        PACE,
        timedelta(seconds=delay if 0 <= delay < 3600 else 3600),
        (seen and seen.wait) or PACE,
    )
    host.not_before = timezone.now() + min(max(waits), MAX_WAIT)
    host.save()
    if seen:
        _judge(link, seen)
    Link.objects.filter(id=link.id).update(**{name: getattr(link, name) for name in _JUDGED})
    mirror_fallback.update([link.record])


def _judge(link: Link, seen: Observation) -> None:
    """Sets a link's state and next check from one observation, without saving it.

    A link is marked broken only after several failures in a row, over some days.
    """
    now = link.checked = timezone.now()
    link.status = seen.status
    link.moved_to = seen.moved_to
    if seen.state != State.UNAVAILABLE:
        link.state = seen.state
        link.failures = 0
        link.failing_since = None
        link.due = now + AFTER_AN_ANSWER
        return
    if seen.status != 429:  # which says only that we came too often
        link.failures = link.failures + 1
        link.failing_since = link.failing_since or now
        patience = WHEN_GONE if seen.status in probing.GONE else WHEN_SILENT
        if link.failures >= FAILURES and now - link.failing_since >= patience:
            if link.state != State.BROKEN:
                link.broken_at = now
            link.state = State.BROKEN
    if link.state != State.BROKEN:
        link.state = State.UNAVAILABLE
    link.due = now + (AFTER_BREAKING if link.state == State.BROKEN else AFTER_A_FAILURE)

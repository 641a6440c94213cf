"""Answers the commonest request, a plain ARK that redirects, without going through Django.

It keeps no cache, so a change shows in the very next request. It gets its speed from asking the
database once for all the requests that arrived during the last query. Whatever it does not
recognise, it passes on, so it can only ever give the answer that Django would.
"""

import asyncio
import logging
import re
from collections.abc import Awaitable, Callable
from typing import Any

import psycopg
from django.db import connection

from apps.formats.writers.downloads import BY_MEDIA_TYPE
from apps.identifiers import ark
from apps.records import self_links
from apps.records.models import Status
from apps.resolver import link_headers, passing_on
from apps.resolver.inflections import PARAMETERS

Application = Callable[[Any, Any, Any], Awaitable[None]]

_PLAIN = re.compile(rb"/ark:/?([0-9]{1,16}/[0-9a-z]{1,200})")
# A request that matches either pattern is left to Django, so they may safely match too much.
_MAY_ASK_MORE = re.compile("|".join([*map(re.escape, PARAMETERS), "%", ".{500}"]).encode(), re.I)
_MAY_WANT_METADATA = re.compile("|".join(map(re.escape, BY_MEDIA_TYPE)).encode(), re.I)
_FIXED = {**link_headers.ALWAYS, "Vary": ", ".join(link_headers.VARY), "Content-Length": "0"}
_HEADERS = [(name.lower().encode(), value.encode()) for name, value in _FIXED.items()]
_QUERY = f"""
    SELECT record.noid, coalesce(mirror, record.link)
    FROM records_record record LEFT JOIN health_detour USING (noid, link)
    WHERE record.noid = ANY(%s) AND status = {Status.PUBLIC.value} AND record.link <> ''
"""

logger = logging.getLogger(__name__)


class Shortcut:
    """An ASGI application that redirects plain ARKs itself, and passes all else on to Django."""

    def __init__(self, django: Application) -> None:
        self._django = django
        self._links = _Links()

    async def __call__(self, scope: Any, receive: Any, send: Any) -> None:
        noid = _plainly_asked_for(scope)
        link = noid and await self._links.of(noid)
        if not link or self_links.leads_back(link, noid):
            await self._django(scope, receive, send)
            return
        own = [
            (b"location", link.encode()),
            (b"link", link_headers.memento(ark.label(noid)).encode()),
        ]
        await send({"type": "http.response.start", "status": 302, "headers": own + _HEADERS})
        await send({"type": "http.response.body"})


def _plainly_asked_for(scope: Any) -> str:
    """Returns the noid of a request that only wants an ARK's redirect, or "" for any other."""
    if scope.get("method") not in ("GET", "HEAD") or _MAY_ASK_MORE.search(scope["query_string"]):
        return ""
    if scope["query_string"] and passing_on.foreign_query(scope["query_string"].decode("latin-1")):
        return ""
    for name, value in scope["headers"]:
        if name == b"accept-datetime" or (name == b"accept" and _MAY_WANT_METADATA.search(value)):
            return ""
    if plain := _PLAIN.fullmatch(scope["raw_path"]):
        return str(plain[1].decode())
    if scope["raw_path"][:5].lower() != b"/ark:":
        return ""
    try:
        return ark.parse(scope["raw_path"].decode(errors="replace")).noid
    except ark.InvalidArk:
        return ""


class _Links:
    """Looks up the links of public records, in batches, on one connection."""

    def __init__(self) -> None:
        self._waiting: list[tuple[str, asyncio.Future[str]]] = []
        self._worker: asyncio.Task[None] | None = None
        self._database: psycopg.AsyncConnection[Any] | None = None

    def of(self, noid: str) -> asyncio.Future[str]:
        """Queues a noid for the next query, and returns a future of its link, or of "" if none."""
        answer: asyncio.Future[str] = asyncio.get_running_loop().create_future()
        self._waiting.append((noid, answer))
        if not self._worker or self._worker.done():
            self._worker = asyncio.create_task(self._work())
        return answer

    async def _work(self) -> None:
        """Answers the waiting lookups, with one query for each batch, until none is left."""
        while self._waiting:
            batch = self._waiting
            self._waiting = []
            found = await self._query([noid for noid, _ in batch])
            for noid, answer in batch:
                if not answer.done():  # its visitor may have left
                    answer.set_result(found.get(noid, ""))

    async def _query(self, noids: list[str]) -> dict[str, str]:
        """Returns the link, or the mirror in use, of each public record among the noids.

        After a database error it returns no links, and the next call reconnects.
        """
        try:
            self._database = self._database or await _connect()
            cursor = await self._database.execute(_QUERY, [noids], prepare=True)
            return dict(await cursor.fetchall())
        except psycopg.Error as error:
            logger.warning("The shortcut lost the database, and will reconnect: %s", error)
            if self._database:
                await self._database.close()
            self._database = None
            return {}


async def _connect() -> psycopg.AsyncConnection[Any]:
    """Opens an asynchronous connection to Django's database, tuned for looking up links."""
    options = connection.get_connection_params()
    for only_for_django in ("cursor_factory", "context", "prepare_threshold"):
        options.pop(only_for_django, None)
    database = await psycopg.AsyncConnection.connect(**options, autocommit=True)
    # Plan the query once, and use the index even if the table is small when the plan is made.
    await database.execute("SET plan_cache_mode = force_generic_plan; SET enable_seqscan = off")
    return database

"""The ASGI application that `serve` runs.

Plain redirects are answered on the event loop, and all else by Django in threads behind it. ASGI is
needed because it hands over a path as it was written, while WSGI decodes it.
"""

from contextlib import suppress
from typing import Any
from urllib.parse import quote_from_bytes

from a2wsgi import WSGIMiddleware

from darkportal import wsgi

# Models can be imported only once Django is set up.
from apps.resolver.fast_redirect import Shortcut  # isort: skip
from darkportal.body_buffering import WholeBodies  # isort: skip

THREADS = 16
PRINTABLE = bytes(range(33, 127))

_django = WholeBodies(WSGIMiddleware(wsgi.application, workers=THREADS))  # type: ignore[arg-type]


async def _to_django(scope: Any, receive: Any, send: Any) -> None:
    """Passes a request on to Django, once its query and headers are safe to read as WSGI."""

    async def send_or_drop(message: Any) -> None:
        # If a send to a visitor who has left raised, the thread would wait on it for ever.
        with suppress(Exception):
            await send(message)

    if scope["type"] == "http":
        scope["query_string"] = quote_from_bytes(scope["query_string"], PRINTABLE).encode()
        # To WSGI, X_Name is X-Name, which would let a visitor pass for a proxy.
        scope["headers"] = [header for header in scope["headers"] if b"_" not in header[0]]
    await _django(scope, receive, send_or_drop)


application = Shortcut(_to_django)

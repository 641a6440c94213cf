"""Receives a request's whole body before Django sees the request.

Django's threads are few, and would otherwise each wait on a slow sender. Django also reads a body
only as far as `Content-Length` says, so it would take a chunked one for empty.
"""

import asyncio
from tempfile import SpooledTemporaryFile
from typing import IO, Any

from apps.resolver.fast_redirect import Application
from darkportal.middleware import ASKS_LEAVE, GO_AHEAD, MAX_ANONYMOUS_BYTES, MAX_BODY_BYTES

IDLE_SECONDS = 30
KEPT_IN_MEMORY = 2**18
_FRAMING = (b"content-length", b"transfer-encoding")


class Unfinished(Exception):
    """Raised when a request's body stops short or stalls. It carries the answer to send."""

    def __init__(self, status: int, message: bytes) -> None:
        self.status = status
        self.message = message


class WholeBodies:
    """ASGI middleware that stores a request's whole body, then passes the request to Django."""

    def __init__(self, django: Application) -> None:
        self._django = django

    async def __call__(self, scope: Any, receive: Any, send: Any) -> None:
        with SpooledTemporaryFile(KEPT_IN_MEMORY) as body:
            try:
                is_wanted = await self._receive_into(body, scope, receive, send)
            except Unfinished as error:
                await _refuse(send, error)
                return
            if is_wanted:
                await self._django(_with_length(scope, body.tell()), _reader_of(body), send)

    async def _receive_into(self, body: IO[bytes], scope: Any, receive: Any, send: Any) -> bool:
        """Receives the request's body into a file, and returns True once it is all there.

        Returns False if Django has refused the request for its size, and has answered it.
        """
        stated = int(dict(scope["headers"]).get(b"content-length", 0))
        allowed = MAX_ANONYMOUS_BYTES
        has_more = True
        while True:
            if (size := max(stated, body.tell())) > allowed:
                if not await self._has_leave(_with_length(scope, size), send):
                    return False
                allowed = MAX_BODY_BYTES
            if not has_more:
                break
            message = await _next_message(receive)
            body.write(message.get("body", b""))
            has_more = message.get("more_body", False)
        if body.tell() < stated:
            raise _cut_short()
        return True

    async def _has_leave(self, scope: Any, send: Any) -> bool:
        """Asks Django's `upload_limit` whether this sender may send a body of this size.

        If not, Django's refusal is sent to the client.
        """
        is_refused = False

        async def send_if_refusal(message: Any) -> None:
            nonlocal is_refused
            is_refused = is_refused or message.get("status", GO_AHEAD) != GO_AHEAD
            if is_refused:
                await send(message)

        await self._django(scope | {ASKS_LEAVE: True}, _receive_nothing, send_if_refusal)
        return not is_refused


async def _next_message(receive: Any) -> Any:
    try:
        async with asyncio.timeout(IDLE_SECONDS):
            message = await receive()
    except TimeoutError:
        raise Unfinished(408, b"The rest of the request did not come. Send it again.\n") from None
    if message["type"] != "http.request":
        raise _cut_short()
    return message


def _cut_short() -> Unfinished:
    return Unfinished(400, b"The request was cut short. Send it again.\n")


async def _refuse(send: Any, error: Unfinished) -> None:
    headers = [(b"content-type", b"text/plain"), (b"connection", b"close")]
    await send({"type": "http.response.start", "status": error.status, "headers": headers})
    await send({"type": "http.response.body", "body": error.message})


def _with_length(scope: Any, length: int) -> Any:
    """Returns a copy of an ASGI scope whose headers state this length for the body."""
    headers = [header for header in scope["headers"] if header[0] not in _FRAMING]
    return scope | {"headers": [*headers, (b"content-length", b"%d" % length)]}


def _reader_of(body: IO[bytes]) -> Any:
    """Returns an ASGI `receive` function that gives a stored body, a piece at a time."""
    body.seek(0)

    async def receive() -> Any:
        data = body.read(KEPT_IN_MEMORY)
        return {"type": "http.request", "body": data, "more_body": len(data) == KEPT_IN_MEMORY}

    return receive


async def _receive_nothing() -> Any:
    return {"type": "http.request"}

"""A real SMTP server on loopback, which a test can stop, stall or make refuse."""

import asyncio
import re
from email import message_from_bytes, policy

from aiosmtpd.controller import Controller

from darkportal.embedded import ports


class MailServer:
    def __init__(self):
        self.port = ports.any_free()
        self.url = f"smtp://127.0.0.1:{self.port}?from=dark@portal.example"
        self.messages = []
        self.refusal = ""
        self.stalls = False
        self.has_stalled = False
        self._controller = None

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *exception):
        self.stop()

    def start(self, **options):
        self._controller = Controller(
            self, hostname="127.0.0.1", port=self.port, server_hostname="mail.example", **options
        )
        self._controller.start()

    def stop(self):
        if self._controller:
            self._controller.stop()
        self._controller = None

    def take(self):
        taken, self.messages = self.messages, []
        return taken

    async def handle_RCPT(self, server, session, envelope, address, options):  # noqa: N802
        if not self.refusal:
            envelope.rcpt_tos.append(address)
        return self.refusal or "250 OK"

    async def handle_DATA(self, server, session, envelope):  # noqa: N802
        if self.stalls:
            self.has_stalled = True
            await asyncio.sleep(3600)
        self.messages.append(message_from_bytes(envelope.content, policy=policy.default))
        return "250 OK"


def path_in(message, start):
    """The path of the first link in a message that starts so."""
    return re.search(rf"{start}\S*", message.get_content())[0]

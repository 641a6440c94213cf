import pytest

from apps.notices import tasks
from darkportal import environment
from tests.support.mail_server import MailServer, path_in


@pytest.fixture
def server(settings, monkeypatch):
    """The portal's mail server. Its `deliver` runs the worker's task, and gives what arrived."""
    with MailServer() as running:
        monkeypatch.setenv("SMTP", running.url)
        settings.SMTP = environment.smtp("SMTP", "")
        running.deliver = lambda: tasks.tell() or running.take()
        yield running


@pytest.fixture
def subscribe(portal, server, client):
    def add_and_confirm(wallet, language="en", **choices):
        address = f"{wallet.address[2:8].lower()}@library.example"
        fields = {"address": address, "frequency": "at_once"} | choices
        portal.browser(wallet).post("/your-mail", fields, headers={"Accept-Language": language})
        (message,) = server.deliver()
        assert client.post(path_in(message, "/mail/confirm/")).status_code == 200
        return address

    return add_and_confirm

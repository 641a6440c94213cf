"""How long the supervisor waits for a process to start, with its times shortened."""

import sys

import pytest

from darkportal.commands import serve
from darkportal.embedded import supervisor as supervision
from darkportal.embedded.supervisor import Service, Supervisor
from darkportal.failure import Failure
from tests.support import sites
from tests.support.demo import wait_for

# The work is done in a child, as a web server's is.
WORKING_CHILD = """
import os
if os.fork():
    os.wait()
print("working", flush=True)
while True:
    pass
"""
IDLE = "import time; time.sleep(600)"


@pytest.fixture
def supervisor(tmp_path, monkeypatch):
    monkeypatch.setattr(supervision, "USUAL_START_SECONDS", 0)
    monkeypatch.setattr(supervision, "START_SECONDS", 0.1)  # so each look at it gives a verdict
    with Supervisor(tmp_path) as running:
        yield running


def server(code):
    return Service("web server", [sys.executable, "-c", code])


def test_a_process_that_works_is_waited_for_past_the_limit_and_named(supervisor, tmp_path, capsys):
    supervisor.start(server(WORKING_CHILD))
    wait_for((tmp_path / "web-server.log").read_text)
    answers = iter([False, False, False, True])
    supervisor.wait_until(lambda: next(answers), "web server")
    assert list(answers) == []
    assert "Still waiting for the web server to answer" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        (IDLE, "it is not ready, and has been idle"),
        ("raise SystemExit(3)", "it exited with 3"),
        ("import os; os.kill(os.getpid(), 9)", "it was killed by signal 9"),
    ],
)
def test_the_cause_of_a_failed_start_is_told_and_logged(supervisor, tmp_path, code, cause):
    supervisor.start(server(code))
    with pytest.raises(Failure, match=f"The web server did not start: {cause}"):
        supervisor.wait_until(lambda: False, "web server")
    assert cause in (tmp_path / "web-server.log").read_text()


def test_a_health_check_that_crashes_is_not_waited_for(supervisor):
    supervisor.start(server(IDLE))
    with sites.serving() as site, pytest.raises(Failure, match="/healthz with a server error"):
        site.answer = lambda request: (500, {}, b"")
        serve._is_serving(supervisor, "127.0.0.1", site.server_port)

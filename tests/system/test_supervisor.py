"""How long the supervisor waits for a process to start, with its times shortened."""

import sys

import pytest

from darkportal.embedded import supervisor as supervision
from darkportal.embedded.supervisor import Service, Supervisor
from darkportal.failure import Failure

# Computes until it is told to stop, in a child, as a web server's workers do.
WORKING_CHILD = "import os\nif os.fork():\n    os.wait()\nelse:\n    while True: pass"
IDLE = "import time; time.sleep(600)"


@pytest.fixture
def supervisor(tmp_path, monkeypatch):
    monkeypatch.setattr(supervision, "USUAL_START_SECONDS", 0)
    monkeypatch.setattr(supervision, "START_SECONDS", 0.1)  # so each look at it gives a verdict
    with Supervisor(tmp_path) as running:
        yield running


def server(code):
    return Service("web server", [sys.executable, "-c", code])


def test_a_process_that_works_is_waited_for_past_the_limit_and_named(supervisor, capsys):
    supervisor.start(server(WORKING_CHILD))
    answers = iter([False, False, False, True])
    supervisor.wait_until(lambda: next(answers), "web server")
    assert list(answers) == []
    assert "Still waiting for the web server to answer" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        (IDLE, "it does not answer, and has been idle"),
        ("raise SystemExit(3)", "it exited with 3"),
        ("import os; os.kill(os.getpid(), 9)", "it was killed by signal 9"),
    ],
)
def test_the_cause_of_a_failed_start_is_told_and_logged(supervisor, tmp_path, code, cause):
    supervisor.start(server(code))
    with pytest.raises(Failure, match=f"The web server did not start: {cause}"):
        supervisor.wait_until(lambda: False, "web server")
    assert cause in (tmp_path / "web-server.log").read_text()

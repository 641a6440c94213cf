"""Runs the installed `darkportal` command as a user would."""

import json
import os
import secrets
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import requests

from apps.ledger import abi, parts
from apps.ledger.contract import Contract
from apps.ledger.node import Node
from apps.ledger.signatures import Domain, Message
from darkportal.demo import wallets
from darkportal.embedded import ports
from darkportal.embedded.folder import DataFolder

COMMAND = os.environ.get("TESTED_COMMAND") or Path(sys.executable).with_name("darkportal")
MANAGE = Path(__file__).parents[2] / "manage.py"
AN_HOUR_PASSES = """
from django.contrib.sessions.models import Session
for session in Session.objects.all():
    data = session.get_decoded()
    if "key_lock" in data:
        data["key_lock"]["active"] -= 3600
        Session.objects.save(session.pk, data, session.expire_date)
"""
CURATORS_SECTION = 1
# Whatever portal the developer's shell points at, the tests must not reach it.
OUTSIDE = ("DJANGO_", "DATABASE_URL", "CHAIN_", "CELERY_", "IPFS_", "DARKPORTAL_")
# Without cached bytecode, each of the many processes would compile the portal afresh.
SLOWING = ("PYTHONDONTWRITEBYTECODE",)


def clean_environment(**variables):
    kept = {
        name: value for name, value in os.environ.items() if not name.startswith(OUTSIDE + SLOWING)
    }
    return kept | {"no_proxy": "127.0.0.1"} | variables


def darkportal(folder, *arguments, text="", **variables):
    return subprocess.run(
        [COMMAND, *map(str, arguments)],
        cwd=folder,
        env=clean_environment(**variables),
        input=text,
        capture_output=True,
        text=True,
        timeout=120,
        check=False,
    )


def complaint(result):
    assert (result.returncode, result.stdout) == (1, "")
    (line,) = result.stderr.splitlines()
    return line


def wait_for(condition, seconds=90, pause=0.1):
    give_up = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < give_up, "Gave up waiting."
        time.sleep(pause)
    return result


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


class Demo:
    def __init__(self, folder):
        self.folder, self.data = folder, folder / "data"
        self.port = ports.any_free()
        self.url = f"http://127.0.0.1:{self.port}"
        self.process, self.settings = None, {}

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        if self.process and self.process.poll() is None:
            self.process.send_signal(signal.SIGCONT)
            self.process.terminate()
            self.process.wait(60)

    def command_line(self, command):
        return [COMMAND, command]

    def launch(self, command, *options):
        """Returns once the portal says that it is ready."""
        place = ["--data", self.data, "--port", str(self.port)]
        with (self.folder / "errors").open("w") as errors:
            self.process = subprocess.Popen(
                [*self.command_line(command), *place, *options],
                cwd=self.folder,
                env=clean_environment(**self.settings),
                stdout=subprocess.PIPE,
                stderr=errors,
                text=True,
                start_new_session=True,
            )
        with self.process.stdout as output:
            assert self.url in output.readline(), (self.folder / "errors").read_text()

    def start(self, *options):
        self.launch("demo", *options)
        self.facts = json.loads((self.data / "demo.json").read_text())
        self.node = Node(self.facts["rpc_url"])
        self.contract = Contract(self.node, self.facts["registry"])
        return self

    def processes(self):
        supervisor = psutil.Process(self.process.pid)
        return [supervisor, *supervisor.children(recursive=True)]

    def service(self, word):
        children = psutil.Process(self.process.pid).children()
        return next(child for child in children if word in " ".join(child.cmdline()))

    def press_ctrl_c(self):
        os.killpg(self.process.pid, signal.SIGINT)
        return self.process.wait(60)

    def kill_everything(self):
        processes = self.processes()
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                process.kill()
        self.process.wait()
        wait_for(lambda: not any(map(is_alive, processes)))

    @contextmanager
    def node_down(self):
        """The supervisor is paused, or it would bring the node straight back."""
        self.process.send_signal(signal.SIGSTOP)
        try:
            self.service("chain_server").kill()
            yield
        finally:
            self.process.send_signal(signal.SIGCONT)

    def wallet(self, role):
        return wallets.load(DataFolder(self.data), role)

    def minted(self):
        return self.contract.read("minted", CURATORS_SECTION)

    def appoint_curator(self, address):
        self._act("admin", parts.Act(parts.ActKind.CHANGE_CURATORS, CURATORS_SECTION, address))

    def grant(self, naan):
        """The governor gives the curator's section all of a NAAN."""
        act = parts.Act(parts.ActKind.GRANT_NAMESPACE, CURATORS_SECTION, naan=naan)
        self._act("governor", act)

    def _act(self, role, act):
        signer = self.wallet(role)
        part = parts.ActPart(act)
        changes, nonce = abi.to_hex(parts.links([part])[0]), "0x" + secrets.token_hex(32)
        message = Message(signer.address, "An act", changes, nonce, int(time.time()) + 600)
        signature = message.sign(Domain(self.node.chain_id(), self.contract.address), signer)
        signed = {
            "message": vars(message),
            "signature": abi.to_hex(signature),
            "parts": [{"function": part.function, "arguments": abi.to_hex(parts.pack(part))}],
        }
        accepted = self._request("POST", "api/v1/requests", json=signed).json()
        path = f"api/v1/requests/{accepted['id']}?wait=true"
        wait_for(lambda: self.get(path).json()["state"] == "registered")

    def shell(self, code):
        """What `code` prints in `manage.py shell`."""
        return subprocess.check_output(
            [sys.executable, MANAGE, "shell", "--no-imports", "--command", code],
            env=clean_environment(DARKPORTAL_DATA=str(self.data)),
            text=True,
        )

    def let_sessions_idle(self):
        self.shell(AN_HOUR_PASSES)

    def run(self, *arguments, role="curator", document=None):
        """A client command. `document` is its standard input."""
        settings = {"DARKPORTAL_URL": self.url, "DARKPORTAL_KEY": self.facts["wallets"][role]}
        return darkportal(self.folder, *arguments, text=json.dumps(document), **settings)

    def mint(self, **document):
        result = self.run("mint", "--section", self.facts["section"], "-", document=document)
        assert result.returncode == 0, result.stderr
        return result.stdout.strip()

    def get(self, path, accept="application/json"):
        return self._request("GET", path, headers={"Accept": accept})

    def _request(self, method, path, **options):
        with requests.Session() as session:
            session.trust_env = False
            return session.request(method, f"{self.url}/{path}", allow_redirects=False, **options)

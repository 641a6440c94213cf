import json
import os
import sys
import time
from argparse import Namespace
from contextlib import suppress

import django
import requests
from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.core.management import call_command

from darkportal.embedded import ports, stack
from darkportal.embedded.folder import DataFolder, write_whole
from darkportal.embedded.supervisor import Supervisor, until_interrupted
from darkportal.failure import Failure

# After a kill, the last run's web server may need a moment to go.
PORT_PATIENCE_SECONDS = 5


def run(options: Namespace) -> None:
    folder, url = DataFolder(options.data), f"http://{ports.LOOPBACK}:{options.port}"
    with until_interrupted(), folder.lock():
        folder.demo.unlink(missing_ok=True)
        _check_port(options.port, PORT_PATIENCE_SECONDS if folder.environment.exists() else 0)
        os.environ.update(DARKPORTAL_DEMO="1", DARKPORTAL_URL=url)
        print(f"Starting, with data in {folder.path}", file=sys.stderr)
        with stack.storage(folder) as supervisor:
            _start(supervisor, folder, options)
            supervisor.wait_until(lambda: _is_serving(url), "web server")
            _announce(folder, url)
            supervisor.watch()


def _check_port(port: int, patience: float) -> None:
    give_up = time.monotonic() + patience
    while not ports.is_free(port):
        if time.monotonic() > give_up:
            raise Failure(f"Port {port} is in use or not allowed. Choose another with --port.")
        time.sleep(0.1)


def _start(supervisor: Supervisor, folder: DataFolder, options: Namespace) -> None:
    os.environ.setdefault("CHAIN_PUBLIC_RPC_URL", os.environ["CHAIN_RPC_URLS"].split(",")[0])
    try:
        django.setup()
    except ImproperlyConfigured as error:
        raise Failure(error) from error
    call_command("migrate", verbosity=0)
    # Models can be imported only once Django is set up.
    from darkportal.demo import consortium

    consortium.establish(folder, with_records=not options.empty)
    for service in (stack.follower(), stack.worker(folder), stack.web_server(options.port)):
        supervisor.start(service)


def _is_serving(url: str) -> bool:
    with requests.Session() as session, suppress(requests.RequestException):
        session.trust_env = False  # no proxy stands between us and loopback
        return session.get(f"{url}/healthz", timeout=10).ok
    return False


def _announce(folder: DataFolder, url: str) -> None:
    from darkportal.demo import consortium, wallets

    facts = {
        "url": url,
        "naan": consortium.NAAN,
        "rpc_url": settings.CHAIN_RPC_URLS[0],
        "registry": folder.registry.read_text(),
        "section": consortium.CURATORS_SECTION,
        "wallets": {role: str(wallets.keystore(folder, role)) for role in wallets.ROLES},
    }
    write_whole(folder.demo, json.dumps(facts, indent=2) + "\n")
    print(f"dARK Portal is ready at {url}", flush=True)
    print("Its chain is one node on this machine. Ctrl-C stops everything.", file=sys.stderr)

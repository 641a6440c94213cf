"""Starts the database and the chain on a data folder, and tells Django where they are."""

import json
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import django
from django.core.exceptions import ImproperlyConfigured
from django.core.management import call_command
from django.db import OperationalError

from darkportal.embedded import ports, postgres
from darkportal.embedded.folder import DataFolder, FolderInUse, write_whole
from darkportal.embedded.supervisor import Service, Supervisor, python
from darkportal.failure import Failure

SETTINGS = ("DATABASE_URL", "CHAIN_", "CELERY_BROKER_URL", "IPFS_API_URL", "DARKPORTAL_")
# These are for the client commands, and no business of a portal's.
NOT_SETTINGS = ("DARKPORTAL_KEY", "DARKPORTAL_PASSPHRASE")
POSTGRES = {"max_wal_size": "4GB", "random_page_cost": "1.1", "jit": "off"}
BUFFERS = "384MB"  # writing slows down once the indexes outgrow them


def configure(folder: DataFolder) -> None:
    """Sets the environment variables that point Django at a data folder, its secret and nodes."""
    os.environ["DJANGO_SETTINGS_MODULE"] = "darkportal.settings"
    os.environ["DARKPORTAL_DATA"] = str(folder.path)
    os.environ.setdefault("DARKPORTAL_SECRET_KEY", folder.secret("django"))
    if folder.nodes.exists() and not os.environ.get("CHAIN_RPC_URLS"):
        os.environ["CHAIN_RPC_URLS"] = folder.nodes.read_text()


def has_nothing_embedded(folder: DataFolder) -> bool:
    """Tells whether both the database and the chain are outside ones, so that none need start."""
    return bool(
        os.environ.get("DATABASE_URL")
        and (os.environ.get("CHAIN_RPC_URLS") or folder.nodes.exists())
    )


@contextmanager
def storage(folder: DataFolder) -> Iterator[Supervisor]:
    """Runs the embedded database and chain, unless outside ones are set.

    It yields their supervisor. The caller must hold the data folder's lock.
    """
    for name in ("django", folder.relayer_key.name, folder.service_key.name):
        folder.secret(name)
    folder.environment.unlink(missing_ok=True)
    configure(folder)

    with Supervisor(folder.logs) as supervisor, ExitStack() as cleanup:
        chain_port = None if os.environ.get("CHAIN_RPC_URLS") else _start_chain(supervisor, folder)
        if not os.environ.get("DATABASE_URL"):
            tuning = POSTGRES | {"shared_buffers": os.environ.get("DARKPORTAL_BUFFERS") or BUFFERS}
            url = postgres.start(supervisor, folder.postgres, folder.secret("postgres"), **tuning)
            os.environ["DATABASE_URL"] = url
        if chain_port:
            supervisor.wait_until(lambda: ports.answers(chain_port), "chain")
        write_whole(folder.environment, json.dumps(_settings()))
        cleanup.callback(folder.environment.unlink, missing_ok=True)
        yield supervisor


@contextmanager
def attached(folder: DataFolder) -> Iterator[None]:
    """Gives a command the running portal's database and chain, or else starts them for it."""
    if has_nothing_embedded(folder):
        configure(folder)
        yield
        return
    with ExitStack() as stack:
        try:
            stack.enter_context(folder.lock())
        except FolderInUse:
            if not folder.environment.exists():
                raise Failure(
                    f"The portal on {folder.path} is still starting. Try again."
                ) from None
            os.environ.update(json.loads(folder.environment.read_text()))
            os.environ["DJANGO_SETTINGS_MODULE"] = "darkportal.settings"
        else:
            stack.enter_context(storage(folder))
        yield


def set_up_django() -> None:
    """Sets Django up, and applies any migrations that the database lacks."""
    try:
        django.setup()
        from apps.ledger import locks

        with locks.held("migrating"):  # several processes may start at once
            call_command("migrate", verbosity=0)
    except ImproperlyConfigured as error:
        raise Failure(error) from error
    except OperationalError as error:
        raise Failure(f"The database cannot be used: {str(error).splitlines()[0]}") from error


def _start_chain(supervisor: Supervisor, folder: DataFolder) -> int:
    # The port is kept where it can be, for wallets remember a network's address.
    port_file = folder.chain / "port"
    if not port_file.exists() or not ports.is_free(int(port_file.read_text())):
        write_whole(port_file, str(ports.any_free()))
    port = int(port_file.read_text())
    command = python("darkportal.embedded.chain_server", folder.chain / "chain.sqlite3", port)
    supervisor.start(Service("chain", command))
    os.environ["CHAIN_RPC_URLS"] = f"http://{ports.LOOPBACK}:{port}"
    return port


def _settings() -> dict[str, str]:
    """Returns the environment variables that another command needs to work beside this portal."""
    return {
        name: value
        for name, value in os.environ.items()
        if name.startswith(SETTINGS) and name not in NOT_SETTINGS
    }

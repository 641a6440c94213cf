"""The data folder: where each thing is kept, and the lock that gives it to one portal."""

import fcntl
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from darkportal.failure import Failure


class FolderInUse(Failure):
    """Raised when another portal is running on the data folder."""


def default_path() -> Path:
    return Path(os.environ.get("DARKPORTAL_DATA") or "darkportal-data")


class DataFolder:
    """The paths of everything that a portal keeps in its data folder."""

    def __init__(self, path: Path) -> None:
        self.path = path.expanduser().resolve()
        self.postgres = self.path / "postgres"
        self.chain = self.path / "chain"
        self.broker = self.path / "broker"
        self.logs = self.path / "logs"
        self.wallets = self.path / "wallets"
        self.keys = self.path / "keys"
        self.relayer_key = self.keys / "relayer"
        # Encrypts the services' wallets, which the database holds.
        self.service_key = self.keys / "services"
        # The running portal's settings, for commands that work beside it.
        self.environment = self.keys / "environment.json"
        # The outside nodes that init was given. Their addresses may hold a password.
        self.nodes = self.keys / "nodes"
        self.registry = self.path / "registry"
        self.demo = self.path / "demo.json"

    @contextmanager
    def lock(self) -> Iterator[None]:
        """Takes the data folder for this process alone, and makes it if it is missing.

        The kernel releases the lock if the process is killed, so it is never stale.
        """
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            file = (self.path / "lock").open("w")
        except OSError as error:
            raise Failure(
                f"Cannot use {self.path} as the data folder: {error.strerror}."
            ) from error
        with file:
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                message = f"A portal is already running on {self.path}. Stop it, or use --data."
                raise FolderInUse(message) from None
            for folder in (self.chain, self.broker, self.logs, self.keys):
                folder.mkdir(mode=0o700, exist_ok=True)
            yield

    def require_registry(self) -> None:
        if not self.registry.exists():
            raise Failure(f"{self.path} holds no portal. Run init, or name another with --data.")

    def secret(self, name: str) -> str:
        """Returns the secret of that name from `keys/`, making 32 random bytes on first use."""
        file = self.keys / name
        if not file.exists():
            write_whole(file, secrets.token_hex(32))
        return file.read_text().strip()


def write_whole(file: Path, text: str) -> None:
    """Writes a file that only its owner can read. Even a power cut cannot leave it half-written."""
    unfinished = file.with_name(file.name + ".new")
    with os.fdopen(os.open(unfinished, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "w") as out:
        out.write(text)
        out.flush()
        os.fsync(out.fileno())
    unfinished.replace(file)

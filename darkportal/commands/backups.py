"""The `backup` and `restore-backup` commands.

A backup leaves out the database's copy of the chain, and a restore rebuilds it.
"""

import json
import os
import shutil
import sqlite3
import sys
import tarfile
import tempfile
import zlib
from argparse import Namespace
from contextlib import closing
from pathlib import Path
from typing import Any

import django

from darkportal.embedded import stack
from darkportal.embedded.folder import DataFolder
from darkportal.failure import Failure

FORMAT = 1
CHAIN = "chain/chain.sqlite3"
# The registry comes last, since that is what marks a folder as a portal's.
KEPT = (
    "keys/django",
    "keys/relayer",
    "keys/services",
    "keys/nodes",
    "wallets",
    "sample-written",
    "registry",
)


def back_up(options: Namespace) -> None:
    """Writes the portal's keys, own tables and embedded chain to a new gzipped tar file."""
    folder = DataFolder(options.data)
    target = options.file
    folder.require_registry()
    if target.exists():
        raise Failure(f"{target} exists already. Name another file.")
    try:
        with stack.attached(folder), tempfile.TemporaryDirectory(dir=target.parent) as scratch:
            django.setup()
            from darkportal import table_dumps

            work = Path(scratch)
            (work / "manifest.json").write_text(
                json.dumps({"format": FORMAT, **table_dumps.dump(work / "tables")})
            )
            # After the tables, so that the chain has whatever they call registered.
            if (folder.path / CHAIN).exists():
                _copy_chain(folder.path / CHAIN, work / CHAIN)
            _pack(work, folder, target)
    except OSError as error:
        raise Failure(f"Cannot write {target}: {error.strerror}.") from error
    print(target)
    print("It holds the portal's keys, so keep it as you would those.", file=sys.stderr)


def restore(options: Namespace) -> None:
    """Fills an empty data folder from a backup, and rebuilds the copy from the chain."""
    folder = DataFolder(options.data)
    if folder.path.exists() and any(folder.path.iterdir()):
        raise Failure(f"{folder.path} is not empty. Name a new folder with --data.")
    with tempfile.TemporaryDirectory() as scratch:
        work = Path(scratch)
        manifest = _unpack(options.file, work)
        with folder.lock():
            for name in (CHAIN, *KEPT[:-1]):
                if (work / name).exists():
                    shutil.move(work / name, folder.path / name)
            with stack.storage(folder):
                django.setup()
                from darkportal import registry_setup, table_dumps

                table_dumps.load(work / "tables", manifest)
                stack.set_up_django()
                shutil.move(work / "registry", folder.registry)
                print("Reading the chain from its start…", file=sys.stderr)
                with registry_setup.explained(
                    "The rest is restored. Run `darkportal rebuild` to finish."
                ):
                    head = registry_setup.follow(folder.registry.read_text()).rebuild()
    print(f"Restored, through block {head}.")


def _copy_chain(source: Path, target: Path) -> None:
    target.parent.mkdir()
    with closing(sqlite3.connect(source)) as live, closing(sqlite3.connect(target)) as copy:
        live.backup(copy)


def _pack(work: Path, folder: DataFolder, target: Path) -> None:
    """Archives the dump and the data folder's keys, and names the file only once it is whole."""
    contents = {each.name: each for each in work.iterdir()}
    contents |= {name: folder.path / name for name in KEPT if (folder.path / name).exists()}
    with (work / "whole").open("wb") as file:
        os.fchmod(file.fileno(), 0o600)
        with tarfile.open(fileobj=file, mode="w:gz", compresslevel=3) as archive:
            for name, path in contents.items():
                archive.add(path, name)
        file.flush()
        os.fsync(file.fileno())
    (work / "whole").rename(target)


def _unpack(file: Path, work: Path) -> dict[str, Any]:
    """Extracts a backup into a folder, checks that it is whole, and returns its manifest."""
    try:
        with tarfile.open(file) as archive:
            archive.extractall(work, filter="data")
            # tarfile stops short of gzip's checksum, and so would pass most damage.
            while archive.fileobj and archive.fileobj.read(2**20):
                pass
        manifest = dict(json.loads((work / "manifest.json").read_text()))
    except (OSError, EOFError, ValueError, tarfile.TarError, zlib.error) as error:
        raise Failure(f"{file} cannot be read as a portal's backup: {error}") from error
    if manifest.get("format") != FORMAT:
        raise Failure(f"{file} was made by a later release. Upgrade this one first.")
    return manifest

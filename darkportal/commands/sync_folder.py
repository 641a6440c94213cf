"""The `sync` command: registers a folder as a dataset, and later its changes.

Only names, sizes and checksums are sent. No file leaves this machine.
"""

import hashlib
import json
import os
import secrets
import sys
import unicodedata
from argparse import Namespace
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from darkportal.client import Client
from darkportal.commands.input_files import read_object
from darkportal.commands.records import change_record, connect, read_ark
from darkportal.failure import Failure

MEMORY = ".dark.json"
MAX_FILES = 15_000
OVERWRITTEN = (
    "Warning: the changed files keep their addresses, so the earlier version's can no longer be "
    "fetched. Publish each version at an address of its own, and give that with --link."
)
Files = dict[str, dict[str, Any]]


def run(options: Namespace) -> None:
    client = connect(options)
    memory = options.folder / MEMORY
    remembered = read_object(str(memory)) if memory.is_file() else {}
    files = _listed(options.folder)
    given = {"title": options.title, "external_links": options.link and [options.link]}
    fields = {name: value for name, value in given.items() if value}
    if ark := options.ark or remembered.get("ark"):
        _update(client, options, read_ark(str(ark)), fields, files)
    else:
        _register(client, options, remembered.get("once") or secrets.token_hex(16), fields, files)


def _register(
    client: Client, options: Namespace, once: str, fields: dict[str, Any], files: Files
) -> None:
    """Mints a record that lists the folder's files, and notes its ARK in the folder."""
    if not options.section:
        raise Failure("This folder has no ARK yet. Give --section, or its record with --ark.")
    _report({"added": list(files)})
    if options.dry_run:
        return
    # Kept first, so that a run that is cut short cannot lead to a second ARK.
    _remember(options.folder, once=once)
    document = {"title": options.folder.resolve().name, "resource_type": "Dataset", **fields}
    change = {
        "action": "mint",
        "section": options.section,
        "document": document | {"files": list(files.values())},
    }
    ark = client.register(change, once=once)
    print(ark)
    _remember(options.folder, ark=ark)


def _update(
    client: Client, options: Namespace, ark: str, fields: dict[str, Any], files: Files
) -> None:
    """Edits the folder's record so that it lists the files as they are now."""
    record = client.record(ark)
    if "external_links" in fields:
        fields["external_links"] += record["external_links"][1:]  # keeps its mirrors
    changes = _compare({each["path"]: each for each in record.get("files", [])}, files)
    _report(changes)
    links = record["external_links"][:1]
    if changes["changed"] and links and links == fields.get("external_links", links)[:1]:
        print(OVERWRITTEN, file=sys.stderr)
    if not options.dry_run:
        document = fields | {"files": list(files.values())}
        change_record(client, "edit", ark, document=document, version=record["version"])


def _compare(old: Files, new: Files) -> dict[str, list[str]]:
    """Returns the paths that were added, changed, moved or removed between two lists of files.

    A file in `new` whose content is as it was is given the addresses that it had in `old`.
    """
    vacated = defaultdict(list)
    changes = defaultdict(list)
    for path in sorted(old.keys() - new.keys()):
        vacated[old[path].get("sha256")].append(path)
    for path, file in new.items():
        origin = path
        if path not in old and vacated[file["sha256"]]:
            origin = vacated[file["sha256"]].pop(0)
            changes["moved"].append(f"{origin} → {path}")
        if origin not in old:
            changes["added"].append(path)
        elif old[origin].get("sha256") != file["sha256"]:
            changes["changed"].append(path)
        elif "urls" in old[origin]:
            file["urls"] = old[origin]["urls"]
    changes["removed"] = [path for paths in vacated.values() for path in paths]
    return changes


def _listed(folder: Path) -> Files:
    """Returns the path, size and SHA-256 of each file in a folder, by its path."""
    try:
        paths = sorted(_walk(folder))
        if not paths:
            raise Failure(f"{folder} has no files.")
        if len(paths) > MAX_FILES:
            raise Failure(
                f"A record can list about {MAX_FILES:,} files. Sync each subfolder by itself."
            )
        files = [_described(folder, path) for path in paths]
    except OSError as error:
        raise Failure(f"Cannot read {error.filename}: {error.strerror}.") from error
    by_path = {each["path"]: each for each in files}
    if len(by_path) < len(files):
        raise Failure(
            "Two files' names differ only in outer spaces or in how an accent is encoded."
        )
    return by_path


def _walk(folder: Path) -> Iterator[Path]:
    """Yields every file under a folder, except hidden ones. It follows no link to a folder."""
    with os.scandir(folder) as entries:
        for entry in entries:
            if entry.name.startswith("."):
                continue
            if entry.is_dir(follow_symlinks=False):
                yield from _walk(Path(entry))
            elif entry.is_file():
                yield Path(entry)


def _described(folder: Path, path: Path) -> dict[str, Any]:
    name = unicodedata.normalize("NFC", path.relative_to(folder).as_posix()).strip()
    if any(unicodedata.category(each) in ("Cc", "Cs") for each in name):
        raise Failure(f"Rename {name!a}: its name has a control character, or is not in UTF-8.")
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256")
        return {"path": name, "size": file.tell(), "sha256": digest.hexdigest()}


def _remember(folder: Path, **facts: str) -> None:
    """Writes facts such as the ARK to a hidden file in the folder, for the next run."""
    try:
        (folder / MEMORY).write_text(json.dumps(facts) + "\n")
    except OSError:
        if "ark" in facts:
            print(
                f"{folder} is read-only, so give --ark {facts['ark']} next time.", file=sys.stderr
            )


def _report(changes: dict[str, list[str]]) -> None:
    kinds = ("added", "changed", "moved", "removed")
    for kind in kinds:
        for line in changes.get(kind, [])[:20]:
            print(f"{kind}: {line}", file=sys.stderr)
    print(", ".join(f"{len(changes.get(kind, []))} {kind}" for kind in kinds), file=sys.stderr)

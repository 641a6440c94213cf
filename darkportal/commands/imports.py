"""The `import` command: uploads a file, checks the plan that the portal makes, and signs it."""

import json
import sys
from argparse import Namespace
from collections import Counter
from pathlib import Path
from typing import Any

from apps.formats.readers.entries import MAX_FILE_BYTES
from apps.ledger import abi, parts
from apps.ledger.parts import Action
from darkportal.client import Client
from darkportal.commands import import_report, jobs
from darkportal.commands.records import connect
from darkportal.failure import Failure

Report = Any  # as the API gives it
_UNCOUNTED_IN_A_TAKE_DOWN = {Action.REGISTER: Action.WITHDRAW, Action.PUBLISH: Action.PUBLISH}
COUNTED = {
    "minted": {Action.MINT, Action.RESERVE, Action.REGISTER, Action.REGISTER_RESERVED},
    "updated": {Action.EDIT, Action.PUBLISH},
    "withdrawn": {Action.WITHDRAW},
}


def run(options: Namespace) -> None:
    client = connect(options)
    job = jobs.settled(client, _upload(client, options))
    previewed = {}
    while job["state"] == "ready":
        previewed = job["result"]
        if options.dry_run:
            break
        _check_plan(client, job)
        job = jobs.settled(client, jobs.signed(client, job))
    if job["state"] not in ("ready", "done"):
        raise Failure(
            f"{job['detail'] or 'The import was cancelled.'} See {client.url}{job['url']}"
        )
    if options.results:
        _save(options.results, client.download(f"{job['url']}/results.csv"))
    if options.dry_run:
        client.call("POST", f"imports/{job['id']}/cancel")
    result = previewed | job["result"]
    if options.json:
        print(json.dumps(result, ensure_ascii=False))
    else:
        import_report.describe(result, options.dry_run)


def _upload(client: Client, options: Namespace) -> Report:
    """Sends the file and its options to the portal, and returns the new job's report."""
    try:
        with sys.stdin.buffer if options.file == "-" else Path(options.file).open("rb") as stream:
            is_known_too_large = (
                options.file != "-" and Path(options.file).stat().st_size > MAX_FILE_BYTES
            )
            data = b"" if is_known_too_large else stream.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise Failure(f"Cannot read {options.file}: {error.strerror}.") from error
    if is_known_too_large or len(data) > MAX_FILE_BYTES:
        raise Failure(f"{options.file} is larger than 200 MB. Split it, or compress it with gzip.")
    client.sign_in()
    names = (
        "section",
        "encoding",
        "date_order",
        "map",
        "withdraw_deleted",
        "public_status",
        "mint_alike_rows",
    )
    fields = {name: value for name in names if (value := getattr(options, name, None))}
    name = Path(options.file).name.encode(errors="replace").decode()
    return client.call("POST", "imports", data=fields, files={"file": (name, data)})


def _check_plan(client: Client, job: Report) -> None:
    """Checks that a job's parts hold just the changes that its preview counts, in one section.

    An update also restores a record whose earlier import was undone. An ARK that its old service
    has taken down is made public and withdrawn, which counts once: as new, or else as withdrawn.
    """
    hashes = []
    sections = set()
    actions = Counter[Action]()
    before = parts.Change(Action.STORE_BLOCK)
    for part in jobs.parts_of(client, job):
        hashes.append(part.hash())
        sections.add(part.section if isinstance(part, parts.RecordsPart) else None)
        for change in getattr(part, "changes", ()):
            actions[change.action] += 1
            is_taken_down = change.action == Action.WITHDRAW and change.noid == before.noid
            if is_taken_down and before.action in _UNCOUNTED_IN_A_TAKE_DOWN:
                actions[_UNCOUNTED_IN_A_TAKE_DOWN[before.action]] -= 1
            before = change
    counted = {
        name: sum(actions.pop(action, 0) for action in kinds) for name, kinds in COUNTED.items()
    }
    if (
        abi.to_hex(parts.chain(hashes)[0]) != job["typed_data"]["message"]["changes"]
        or (len(sections) != 1 or None in sections)
        or (
            set(actions) - {Action.STORE_BLOCK, Action.RESTORE}
            or not counted.items() <= job["result"].items()
        )
    ):
        raise Failure("The portal asked for a signature on something else. Nothing was signed.")


def _save(path: Path, data: bytes) -> None:
    try:
        path.write_bytes(data)
    except OSError as error:
        raise Failure(
            f"Cannot write {path}: {error.strerror}. Import the file again for its results."
        ) from error

"""The commands that mint, edit, withdraw, restore or merge one record.

Each signs on this machine, and returns once the portal shows the change.
"""

import sys
from argparse import Namespace
from typing import Any

from apps.identifiers import ark
from darkportal.client import Client, Refused
from darkportal.commands.input_files import read_object, unlock
from darkportal.failure import Failure


def mint(options: Namespace) -> None:
    if not options.file and not options.reserve:
        raise Failure("Give the record's JSON file, or --reserve.")
    change = {
        "action": "reserve" if options.reserve else "mint",
        "section": options.section,
        "document": read_object(options.file) if options.file else {},
        "ark": read_ark(options.ark) if options.ark else "",
    }
    print(connect(options).register(change, once=options.once))


def edit(options: Namespace) -> None:
    document = read_object(options.file)
    publish = not options.keep_reserved
    _change(options, "edit", document=document, version=options.from_version, publish=publish)


def withdraw(options: Namespace) -> None:
    _change(
        options, "withdraw", reason=options.reason, successor=options.successor, hide=options.hide
    )


def restore(options: Namespace) -> None:
    _change(options, "restore")


def merge(options: Namespace) -> None:
    _change(options, "merge", into=read_ark(options.into))


def _change(options: Namespace, action: str, **details: Any) -> None:
    target = read_ark(options.ark)
    change_record(connect(options), action, target, **details)


def change_record(client: Client, action: str, target: str, **details: Any) -> None:
    """Registers a change to a record and prints its ARK. A change of nothing is not an error."""
    try:
        target = client.register({"action": action, "ark": target, **details})
    except Refused as refusal:
        if refusal.code != "nothing to change":
            raise
        print(refusal, file=sys.stderr)
    print(target)


def read_ark(text: str) -> str:
    try:
        return str(ark.parse(text))
    except ark.InvalidArk:
        raise Failure(f"{text!r} is not an ARK like ark:/99999/tqmb3kh97gh8m.") from None


def connect(options: Namespace) -> Client:
    """Returns a client for the portal and the key file that the options name."""
    if not options.url:
        raise Failure("Give the portal's address with --url or DARKPORTAL_URL.")
    if not options.key:
        raise Failure("Give your keystore file with --key or DARKPORTAL_KEY.")
    return Client(options.url.rstrip("/"), unlock(options.key, options.passphrase), options.timeout)

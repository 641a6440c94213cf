"""The `darkportal` command: its subcommands and their options.

A subcommand's module is imported only when it runs, so that help is quick.
"""

import os
import re
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

from darkportal.cli_defaults import WEB_WORKERS
from darkportal.embedded.folder import default_path
from darkportal.failure import Failure

AddCommand = Callable[..., ArgumentParser]
PRIVATE = "keep its text in the portal, and off the chain"


def main() -> None:
    """Runs the subcommand that the command line names, and exits with one line if it fails."""
    options = parse(sys.argv[1:])
    module, function = options.run.split(".")
    with exiting_on_failure():
        getattr(import_module(f"darkportal.commands.{module}"), function)(options)


def parse(arguments: list[str]) -> Namespace:
    """Reads a subcommand and its options, or exits with a message about their use."""
    return _parser().parse_args(arguments)


@contextmanager
def exiting_on_failure() -> Iterator[None]:
    """Ends the program without a traceback on a `Failure` or Ctrl-C."""
    try:
        yield
    except Failure as failure:
        sys.exit(f"darkportal: {failure}")
    except KeyboardInterrupt:
        sys.exit(130)


def _parser() -> ArgumentParser:
    parser = ArgumentParser(prog="darkportal", description="ARKs that outlive their issuer.")
    parser.add_argument("--version", action="version", version=version("darkportal"))
    commands = parser.add_subparsers(metavar="COMMAND", required=True)

    def command(name: str, run: str, purpose: str, *shared: ArgumentParser) -> ArgumentParser:
        added = commands.add_parser(name, help=purpose, description=purpose, parents=shared)
        added.set_defaults(run=run)
        return added

    _add_operators_commands(command)
    _add_curators_commands(command)

    verify = command("verify", "verify.run", "Read and check a record's history from a node.")
    verify.add_argument("ark", metavar="ARK")
    verify.add_argument("--rpc", required=True, metavar="URL", help="any node of the chain")
    verify.add_argument("--registry", required=True, metavar="ADDRESS")

    twins = command("duplicates", "duplicates.run", "Print a file's likely duplicates, as CSV.")
    twins.add_argument("files", nargs="+", type=Path, metavar="FILE", help="any that import takes")
    twins.add_argument("--encoding", help="such as cp1252; default: found out")

    compare = command(
        "compare", "compare.run", "List the ARKs that an old resolver answers otherwise."
    )
    compare.add_argument("file", type=Path, metavar="FILE", help="any that import takes, or a list")
    compare.add_argument("--old", required=True, metavar="URL", help="the old resolver's address")
    _add_from_environment(compare, "--url", "DARKPORTAL_URL", "the portal's address")
    compare.add_argument(
        "--rate", type=_rate, default=5, metavar="N", help="ARKs a second; default: %(default)s"
    )
    return parser


def _add_operators_commands(command: AddCommand) -> None:
    local = _local_options()

    demo = command("demo", "demo.run", "Start a portal with a sample consortium.", local)
    demo.add_argument("--port", type=_port, default=8000, help="default: %(default)s")
    demo.add_argument("--empty", action="store_true", help="start with no sample records")

    init = command("init", "init.run", "Found a consortium's registry, or join one.", local)
    _add_from_environment(init, "--rpc", "CHAIN_RPC_URLS", "the chain's nodes, if not embedded")
    founding = init.add_argument_group("to found a registry")
    founding.add_argument("--naan", help="the consortium's number")
    founding.add_argument(
        "--governor", action="append", dest="governors", metavar="ADDRESS", help="once for each"
    )
    founding.add_argument("--threshold", type=int, metavar="M", help="default: a majority")
    founding.add_argument(
        "--prefix-lengths",
        type=int,
        nargs=2,
        choices=range(1, 5),
        metavar=("A", "S"),
        help="the letters of an authority and of a section, for good; default: 2 2",
    )
    init.add_argument_group("to join one").add_argument("--registry", metavar="ADDRESS")

    serve = command("serve", "serve.run", "Run the portal that init has set up.", local)
    serve.add_argument("--host", default="127.0.0.1", help="to listen on; default: %(default)s")
    serve.add_argument("--port", type=_port, default=8000, help="default: %(default)s")
    _add_from_environment(serve, "--url", "DARKPORTAL_URL", "the address that people open")

    serve.add_argument(
        "--workers",
        type=int,
        default=WEB_WORKERS,
        choices=range(1, 65),
        metavar="N",
        help="of the web server; default: %(default)s",
    )
    serve.add_argument(
        "--only", choices=["web", "follower", "worker", "scheduler"], help="run just that process"
    )

    command("doctor", "doctor.run", "Check the portal's parts, and say how to mend each.", local)
    for name, run, purpose in (
        ("backup", "backups.back_up", "Save what exists only in this portal."),
        ("restore-backup", "backups.restore", "Fill an empty data folder from a backup."),
    ):
        command(name, run, purpose, local).add_argument("file", type=Path, metavar="FILE.tar.gz")
    command("rebuild", "rebuild.run", "Rebuild the database's copy from the chain.", local)

    suppress = command(
        "suppress", "suppress.run", "Make this portal answer 451 for a record.", local
    )
    suppress.add_argument("ark", nargs="?", metavar="ARK")
    _add_versions(suppress, "only these versions; default: all, and any later one")
    order = suppress.add_mutually_exclusive_group(required=True)
    order.add_argument("--reason", metavar="TEXT", help="which visitors will read")
    order.add_argument("--lift", action="store_true", help="end the order")
    order.add_argument("--list", action="store_true", help="print the orders that stand")


def _add_curators_commands(command: AddCommand) -> None:
    client = _client_options()

    key = command("create-key", "create_key.create", "Make a key file and print its address.")
    key.add_argument("file", type=Path, metavar="FILE.json")
    _add_from_environment(key, "--passphrase", "DARKPORTAL_PASSPHRASE", "asked for if not given")

    mint = command("mint", "records.mint", "Register a record and print its ARK.", client)
    mint.add_argument("--section", required=True, metavar="SHOULDER")
    mint.add_argument("file", nargs="?", metavar="FILE.json", help="the document; - reads stdin")
    mint.add_argument("--reserve", action="store_true", help="keep the ARK from resolving for now")
    mint.add_argument("--private", action="store_true", help="with --reserve: " + PRIVATE)
    mint.add_argument("--ark", help="an existing ARK, in a range granted to the section")
    mint.add_argument("--once", metavar="LABEL", help="a rerun with this label mints nothing new")

    edit = command("edit", "records.edit", "Replace the given fields of a record.", client)
    edit.add_argument("ark", metavar="ARK")
    edit.add_argument("file", metavar="FILE.json", help="null removes a field; - reads stdin")
    edit.add_argument("--from-version", type=int, metavar="N", help="fail unless N is the latest")
    edit.add_argument("--keep-reserved", action="store_true", help="do not publish a reserved ARK")
    edit.add_argument("--private", action="store_true", help="with --keep-reserved: " + PRIVATE)

    withdraw = command("withdraw", "records.withdraw", "Replace a record by a tombstone.", client)
    withdraw.add_argument("ark", metavar="ARK")
    withdraw.add_argument("--reason", required=True, metavar="TEXT")
    withdraw.add_argument("--successor", default="", metavar="ARK")
    withdraw.add_argument("--hide", action="store_true", help="ask portals to hide its metadata")

    restore = command("restore", "records.restore", "Make a record public again.", client)
    restore.add_argument("ark", metavar="ARK")

    merge = command("merge", "records.merge", "Make a duplicate's ARK forward to another.", client)
    merge.add_argument("ark", metavar="ARK")
    merge.add_argument("--into", required=True, metavar="ARK", help="the record that stays")

    redact = command(
        "redact", "records.redact", "As an admin, hide earlier versions at every portal.", client
    )
    redact.add_argument("ark", metavar="ARK")
    _add_versions(redact, "the versions to hide; the chain's nodes keep them", required=True)
    redact.add_argument("--reason", default="", metavar="TEXT", help="which anyone can read")
    redact.add_argument("--lift", action="store_true", help="show the versions again")

    undo = command("undo", "undo.run", "As an admin, reverse what a key did.", client)
    undo.add_argument(
        "--signer", required=True, type=_address, metavar="ADDRESS", help="that key's address"
    )
    undo.add_argument("--since", required=True, type=_moment, metavar="TIME", help="in ISO 8601")
    undo.add_argument("--until", type=_moment, metavar="TIME", help="default: now")
    undo.add_argument("--dry-run", action="store_true", help="report what it would do")
    undo.add_argument("--json", action="store_true", help="report as JSON")
    undo.add_argument("--institution", metavar="PREFIX", help="if you are an admin of several")
    undo.add_argument(
        "--minted", choices=["withdraw", "hide", "keep"], help="its new records; default: withdraw"
    )
    undo.add_argument("--reason", metavar="TEXT", help="the public reason for withdrawing those")
    undo.add_argument("--overwrite", action="store_true", help="even what was changed again later")
    undo.add_argument("--restore-roles", action="store_true", help="give back those that it took")
    undo.add_argument("--retire", action="store_true", help="the ARKs that it reserved, for good")

    sync = command(
        "sync", "sync_folder.run", "Register a folder as a dataset, or its changes.", client
    )
    sync.add_argument("folder", type=Path, metavar="FOLDER")
    sync.add_argument("--section", metavar="SHOULDER", help="needed the first time")
    sync.add_argument("--link", metavar="URL", help="where the folder is published")
    sync.add_argument("--title", help="default: the folder's name")
    sync.add_argument("--ark", help="its record; default: the one that the folder remembers")
    sync.add_argument("--dry-run", action="store_true", help="report what it would do")

    load = command("import", "imports.run", "Register or update the records of a file.", client)
    load.add_argument("file", metavar="FILE", help="a sheet, a bibliography, XML or JSON Lines")
    load.add_argument("--section", required=True, metavar="SHOULDER")
    load.add_argument("--dry-run", action="store_true", help="report what it would do")
    load.add_argument("--json", action="store_true", help="report as JSON")
    load.add_argument("--results", type=Path, metavar="FILE.csv", help="save each row's ARK")
    load.add_argument("--map", action="append", metavar="COLUMN=TARGET", help="such as Obra=title")
    load.add_argument("--encoding", help="such as cp1252; default: found out")
    load.add_argument("--date-order", choices=["dmy", "mdy"], help="for dates like 1/2/2020")
    load.add_argument("--withdraw-deleted", action="store_true", help="what OAI-PMH marks deleted")
    load.add_argument(
        "--public-status", action="append", metavar="WORD", help="a status that means public"
    )
    load.add_argument(
        "--mint-alike-rows", action="store_true", help="even those that seem one work"
    )


def _local_options() -> ArgumentParser:
    """Returns the options shared by the commands that work on a data folder."""
    options = ArgumentParser(add_help=False)
    options.add_argument(
        "--data",
        type=Path,
        default=default_path(),
        metavar="DIR",
        help="the data folder; default: $DARKPORTAL_DATA, or ./darkportal-data",
    )
    return options


def _client_options() -> ArgumentParser:
    """Returns the options shared by the commands that sign changes and send them to a portal."""
    options = ArgumentParser(add_help=False)
    _add_from_environment(options, "--url", "DARKPORTAL_URL", "the portal's address")
    _add_from_environment(options, "--key", "DARKPORTAL_KEY", "your keystore file")
    _add_from_environment(options, "--passphrase", "DARKPORTAL_PASSPHRASE", "asked for if needed")
    options.add_argument(
        "--timeout",
        type=float,
        default=300,
        metavar="SECONDS",
        help="how long to wait for the change to show; default: %(default)s",
    )
    return options


def _add_from_environment(parser: ArgumentParser, flag: str, variable: str, purpose: str) -> None:
    """Adds an option whose default comes from an environment variable."""
    parser.add_argument(
        flag, default=os.environ.get(variable), help=f"{purpose}; default: ${variable}"
    )


def _add_versions(parser: ArgumentParser, purpose: str, required: bool = False) -> None:
    """Adds `--version`, which takes one or more numbers and can be repeated."""
    parser.add_argument(
        "--version",
        dest="versions",
        action="extend",
        nargs="+",
        type=int,
        default=[],
        required=required,
        metavar="N",
        help=purpose,
    )


def _address(text: str) -> str:
    if not re.fullmatch("0x[0-9a-fA-F]{40}", text):
        raise ArgumentTypeError("give the whole address, from Technical details: 0x and 40 digits")
    return text


def _moment(text: str) -> datetime:
    try:
        return datetime.fromisoformat(text)
    except ValueError:
        raise ArgumentTypeError("give a time such as 2026-01-31T09:00:00Z") from None


def _rate(text: str) -> float:
    if not re.fullmatch(r"[0-9]+(\.[0-9]+)?", text) or not float(text):
        raise ArgumentTypeError("a rate is a number above 0")
    return float(text)


def _port(text: str) -> int:
    if not text.isdecimal() or not 0 < int(text) < 2**16:
        raise ArgumentTypeError("a port is a number from 1 to 65535")
    return int(text)

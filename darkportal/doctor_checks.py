"""The checks that `darkportal doctor` makes of each part of a portal.

A check returns a few words if its part is well, and raises `Unwell` if not. It changes nothing, and
shows no address that may hold a password.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from django.conf import settings
from django.db import DatabaseError, connection
from django.db.migrations.executor import MigrationExecutor
from eth_abi.exceptions import DecodingError
from kombu.exceptions import KombuError

from apps.history import skipped_records
from apps.ledger import copy_repair, health, heartbeats, node_pool
from apps.ledger.contract import Contract
from apps.ledger.follower import relayer_wallet
from apps.ledger.models import Audit, HiddenBlock, Registry
from apps.ledger.node import Node, NodeError, NodeUnreachable, Reverted
from apps.notices import delivery
from apps.service_accounts import signing
from darkportal import registry_setup, unsafe_settings
from darkportal.celery import app
from darkportal.embedded.folder import DataFolder

SECONDS = 5
MAX_LAG = 10
MAX_SKIPPED_LISTED = 50
# About a hundred single records.
RESERVE_GAS = 20_000_000
# PUSH0 PUSH0 RETURN. PUSH0 came with Shanghai.
_NEEDS_SHANGHAI = bytes.fromhex("5f5ff3")


class Finding(NamedTuple):
    """The result of checking one part of the portal: whether it is well, and what to tell."""

    part: str
    is_well: bool
    words: str


class Unwell(Exception):
    """Raised by a check that finds a fault. Its message says how to mend the fault."""


def of(folder: DataFolder) -> Iterator[Finding]:
    """Runs every check on the portal of a data folder, and yields a finding for each."""
    any_node = node_pool.configured_node(SECONDS)
    address = folder.registry.read_text()
    heads = any_node.survey()
    checks: dict[str, Callable[[], str]] = {
        "settings": partial(_settings, folder),
        "database": partial(_database, address),
        "broker": _broker,
        **{
            f"node {place + 1}": partial(
                _node, node, address, heads[place], max(each or 0 for each in heads)
            )
            for place, node in enumerate(any_node.members)
        },
        "EVM version": partial(_evm, any_node),
        "registry": partial(_registry, Contract(any_node, address)),
        "relayer": partial(_relayer, any_node),
        "chain": _chain,
        "follower": _follower,
        "writes": _writes,
        "copy": _copy,
        "indexes": _indexes,
        "worker": partial(_process, heartbeats.WORKER),
        "scheduler": partial(_process, heartbeats.SCHEDULER),
        "services' key": partial(_service_key, folder),
    }
    if settings.SMTP:
        checks["mail"] = _mail
    for part, check in checks.items():
        try:
            yield Finding(part, True, check())
        except Unwell as error:
            yield Finding(part, False, str(error))
        except (NodeError, DatabaseError, Registry.DoesNotExist):
            yield Finding(part, False, "It cannot be checked until what is above is mended.")


def _settings(folder: DataFolder) -> str:
    if faults := " ".join(unsafe_settings.faults(folder)):
        raise Unwell(faults)
    return f"safe, for {settings.PORTAL_URL}"


def _mail() -> str:
    """Checks that the mail server takes the portal's sign-in, and that no message is late."""
    try:
        with delivery.connection():
            pass
    except OSError as error:
        raise Unwell(f"Start the server, or correct DARKPORTAL_SMTP_URL. {error!a}") from error
    if late := delivery.late().order_by("created").first():
        raise Unwell(f"A message has waited over an hour. {late.problem}")
    return f"{settings.SMTP['host']} answers"


def _database(address: str) -> str:
    """Checks the database's version, durability, encoding, migrations and registry."""
    try:
        with connection.cursor() as cursor:
            names = ["server_version_num", "fsync", "synchronous_commit"]
            cursor.execute("SELECT current_setting(name) FROM unnest(%s::text[]) name", [names])
            version, *durability = (row[0] for row in cursor.fetchall())
    except DatabaseError as error:
        raise Unwell(f"Start it, or correct DATABASE_URL. {str(error).splitlines()[0]}") from error
    if int(version) < 150_000:
        raise Unwell("Upgrade it to PostgreSQL 15 or later.")
    if "off" in durability:
        raise Unwell("A crash could lose accepted writes. Turn fsync and synchronous_commit on.")
    if fault := registry_setup.encoding_fault():
        raise Unwell(f"{fault} Then restore a backup into it.")
    executor = MigrationExecutor(connection)
    if executor.migration_plan(executor.loader.graph.leaf_nodes()):
        raise Unwell("It lacks migrations. Start `darkportal serve`, which applies them.")
    if Registry.objects.exclude(address=address).exists():
        raise Unwell("It is a copy of another registry. Correct DATABASE_URL.")
    return f"PostgreSQL {int(version) // 10_000}"


def _broker() -> str:
    if settings.CELERY_BROKER_URL == "filesystem://":
        return "files in the data folder"
    try:
        with app.connection_for_write(connect_timeout=SECONDS) as broker:
            broker.ensure_connection(max_retries=0)
    except (KombuError, OSError, KeyError) as error:
        raise Unwell("It does not answer. Start it, or correct CELERY_BROKER_URL.") from error
    return "it answers"


def _node(node: Node, address: str, head: int | None, best: int) -> str:
    """Checks that a node answers, is not far behind the best one, and has the registry."""
    if head is None:
        raise Unwell(
            "It does not answer. Start it, or check CHAIN_RPC_URLS and its --host-allowlist."
        )
    if head < best - MAX_LAG:
        raise Unwell(f"It is {best - head} blocks behind. Check its peers and its log.")
    if node.rpc("eth_getCode", address, "latest") == "0x":
        raise Unwell("It has no such registry. Is it of another chain, or still syncing?")
    return f"chain {node.chain_id()}, block {head}"


def _evm(node: Node) -> str:
    """Checks that the chain runs the Shanghai EVM or a later one, which the contract needs."""
    try:
        node.dry_run(relayer_wallet().address, None, _NEEDS_SHANGHAI)
    except NodeUnreachable:
        raise
    except (NodeError, Reverted) as error:
        raise Unwell(
            "It is older than Shanghai. Set shanghaiTime in every node's genesis."
        ) from error
    return "Shanghai or later"


def _registry(contract: Contract) -> str:
    try:
        return f"{contract.address}, NAAN {contract.read('naan').decode()}"
    except (Reverted, DecodingError) as error:
        raise Unwell(
            f"{contract.address} is not a dARK registry. Correct the file `registry`."
        ) from error


def _relayer(node: Node) -> str:
    """Checks that the relayer can pay for its transactions, and that the node takes them."""
    address = relayer_wallet().address
    price = node.gas_price(address)
    balance = node.balance(address)
    if balance < price * RESERVE_GAS:
        raise Unwell(f"It is low on funds. Send some to {address}.")
    if problem := Registry.objects.get().relayer_problem:
        raise Unwell(
            f"The node said “{problem}”. Fund {address}, or set --min-gas-price=0 on every node."
        )
    return f"{address}, {'funded' if price else 'offering no fee'}"


def _chain() -> str:
    """Checks that the chain has not halted."""
    known = Registry.objects.get()
    if known.is_halted:
        raise Unwell(
            f"It has halted at block {known.head}, since {known.head_since:%F %T} UTC. "
            "See whether more than two thirds of its validators run and reach each other."
        )
    return "no block is overdue"


def _follower() -> str:
    """Checks that the follower is alive, reaches the chain and keeps up with it."""
    if heartbeats.silences()[heartbeats.FOLLOWER] >= heartbeats.DEAD_AFTER:
        raise Unwell(
            "It has been silent for over a minute. Unless the copy is being rebuilt, "
            "start it or read its log."
        )
    report = health.report()
    if problem := Registry.objects.get().follower_problem:
        raise Unwell(
            f"It fails after block {report['indexed_block']}, with “{problem}”. Read its log."
        )
    if not report["node_reachable"]:
        raise Unwell("It has not seen the chain lately. Start `darkportal serve`, or read its log.")
    if "copy_behind" in report["problems"]:
        raise Unwell(f"It is {report['index_lag_blocks']} blocks behind. Wait, or read its log.")
    return (
        f"{report['index_lag_blocks']} blocks behind, {report['outbox_requests']} requests waiting"
    )


def _writes() -> str:
    """Checks that no accepted request has waited long to be registered."""
    report = health.report()
    if "write_waiting" in report["problems"]:
        raise Unwell(
            f"One has waited {report['outbox_age_seconds']} seconds. It is safe, and is sent once "
            "the rest is mended. If nothing else fails here, read the follower's log."
        )
    return "none has waited long"


def _copy() -> str:
    """Checks that the database's copy has not been found to differ from the chain."""
    if doubt := copy_repair.doubt():
        raise Unwell(
            f"{doubt} The follower rebuilds the copy by itself. If this stays, put another node "
            "first in CHAIN_RPC_URLS and run `darkportal rebuild`."
        )
    agreed = Audit.objects.values_list("agreed", flat=True).first()
    words = f"it passed a spot check at {agreed:%F %T} UTC" if agreed else "no spot check has run"
    if hidden := HiddenBlock.objects.count():
        words += f"; blocks that a node left out of its logs were read from receipts: {hidden}"
    return words


def _indexes() -> str:
    """Checks that no index has skipped a record, and lists any that were skipped."""
    skipped = skipped_records.skipped().order_by("noid", "index")
    if not (count := skipped.count()):
        return "no record is skipped"
    lines = [
        "These records resolve, but an index failed on them. They are tried again every hour, and "
        "after an upgrade. Please report the error.",
        *(
            f"ark:/{each.noid} ({each.index}): {each.error}"
            for each in skipped[:MAX_SKIPPED_LISTED]
        ),
    ]
    if count > MAX_SKIPPED_LISTED:
        lines.append(f"and {count - MAX_SKIPPED_LISTED} more")
    raise Unwell("\n       ".join(lines))


def _process(name: str) -> str:
    """Checks that the background process of that name has shown lately that it is alive."""
    if heartbeats.silences()[name] >= heartbeats.DEAD_AFTER:
        raise Unwell("It has been silent for over a minute. Start it, or read its log.")
    return "it is running"


def _service_key(folder: DataFolder) -> str:
    """Checks that the data folder's secret opens the service accounts' wallets."""
    if not signing.has_its_secret():
        raise Unwell(
            f"{folder.service_key} is missing, or is not the one that the services were made with. "
            "Copy it from a backup, or else end each service's access and create another."
        )
    return "it opens every service's wallet"

"""Deploys or joins the registry contract that this portal follows, explaining any failure."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from django.db import connection
from eth_abi.exceptions import DecodingError

from apps.ledger import indexer
from apps.ledger.contract import Contract
from apps.ledger.follower import relayer_wallet
from apps.ledger.models import Registry
from apps.ledger.node import NodeError, NodeUnreachable, Reverted
from apps.ledger.node_pool import configured_node
from darkportal.embedded.folder import DataFolder
from darkportal.failure import Failure


def deploy(
    naan: str, governors: Sequence[str], threshold: int, prefix_lengths: tuple[int, int] = (2, 2)
) -> str:
    """Deploys a new registry contract with the relayer's key, and returns its address."""
    relayer = relayer_wallet()
    _check_encoding()
    if known := Registry.objects.first():
        raise Failure(f"This database follows the registry {known.address}. Use an empty one.")
    try:
        node = configured_node()
        return Contract.deploy(node, relayer, naan, governors, threshold, prefix_lengths).address
    except NodeUnreachable as error:
        raise Failure(error) from error
    except (NodeError, Reverted) as error:
        raise Failure(
            f"The node would not deploy the registry: {error} It needs the Shanghai EVM and, "
            f"unless gas is free, funds for this portal's relayer, {relayer.address}."
        ) from error


def follow(address: str) -> indexer.Indexer:
    """Ties the database to the registry at an address, and returns an indexer for it."""
    _check_encoding()
    contract = Contract(configured_node(), address)
    with explained():
        try:
            indexer.join(contract)
        except (Reverted, DecodingError) as error:
            raise Failure(f"The contract at {address} is not a dARK registry.") from error
    return indexer.Indexer(contract)


def follow_if_new(folder: DataFolder) -> None:
    """Joins the data folder's registry and reads its chain, unless the database has done so.

    A portal that has its copy therefore starts without a node, since ARKs resolve without one.
    """
    address = folder.registry.read_text()
    if not Registry.objects.filter(address=address).exists():
        joined = follow(address)
        with explained():
            joined.catch_up(joined.contract.node.head().number)


def encoding_fault() -> str:
    """Returns advice if the database's encoding cannot hold every script, and else ""."""
    with connection.cursor() as cursor:
        cursor.execute("SHOW server_encoding")
        (encoding,) = cursor.fetchone()
    if encoding in ("UTF8", "SQL_ASCII"):  # the second stores UTF-8 without looking at it
        return ""
    return (
        f"The database's encoding is {encoding}, so a title in another script would stop the "
        "portal. Make a new one: createdb --encoding=UTF8 --locale=C --template=template0 NAME."
    )


def _check_encoding() -> None:
    if fault := encoding_fault():
        raise Failure(fault)


@contextmanager
def explained(consequence: str = "") -> Iterator[None]:
    """Turns a node's error into a command's one-line failure, with `consequence` added."""
    try:
        yield
    except (NodeError, indexer.WrongRegistry) as error:
        raise Failure(f"{error} {consequence}".strip()) from error

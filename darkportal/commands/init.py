"""The `init` command: founds a consortium's registry, or joins one."""

import os
import sys
from argparse import Namespace

from apps.accounts.wallet_addresses import NotAnAddress, WrongChecksum, read_address
from apps.identifiers import ark
from darkportal.embedded import stack
from darkportal.embedded.folder import DataFolder, write_whole
from darkportal.failure import Failure

MAX_GOVERNORS = 64


def run(options: Namespace) -> None:
    folder = DataFolder(options.data)
    if options.registry:
        _check_joining(options)
    else:
        _check_founding(options)
    with folder.lock():
        if folder.registry.exists():
            raise Failure(f"{folder.path} has a registry already: {folder.registry.read_text()}.")
        folder.nodes.unlink(missing_ok=True)
        if options.rpc:
            os.environ["CHAIN_RPC_URLS"] = options.rpc
        with stack.storage(folder):
            stack.set_up_django()
            address = _establish(folder, options)
    print(address)
    print(f"Now run: darkportal serve --data {options.data}", file=sys.stderr)


def _establish(folder: DataFolder, options: Namespace) -> str:
    """Deploys or joins the registry, notes it in the data folder, and returns its address."""
    # Models can be imported only once Django is set up.
    from apps.ledger.follower import relayer_wallet
    from darkportal import registry_setup

    address = options.registry or registry_setup.deploy(
        options.naan, options.governors, options.threshold, options.prefix_lengths or (2, 2)
    )
    if options.rpc:
        print(f"Unless gas is free, fund the relayer: {relayer_wallet().address}", file=sys.stderr)
    print(f"Reading the registry at {address}…", file=sys.stderr)
    indexer = registry_setup.follow(address)
    if options.rpc:
        write_whole(folder.nodes, options.rpc)
    write_whole(folder.registry, address)
    with registry_setup.explained():
        indexer.catch_up(indexer.contract.node.head().number)
    return str(address)


def _check_joining(options: Namespace) -> None:
    if options.naan or options.governors or options.threshold is not None or options.prefix_lengths:
        raise Failure("A registry that exists has its own NAAN, governors and prefix lengths.")
    if not options.rpc:
        raise Failure("To join a registry, give a node of its chain with --rpc.")
    options.registry = _address(options.registry)


def _check_founding(options: Namespace) -> None:
    if not options.naan or not options.governors:
        raise Failure("Give --naan and each --governor to found a registry, or --registry to join.")
    if not ark.NAAN.fullmatch(options.naan):
        raise Failure(f"{options.naan!r} is not a NAAN: up to 16 digits or consonants.")
    governors = options.governors = list(map(_address, options.governors))
    if len(set(governors)) < len(governors) or len(governors) > MAX_GOVERNORS:
        raise Failure(f"Give each governor once, and {MAX_GOVERNORS} at most.")
    if options.threshold is None:
        options.threshold = len(governors) // 2 + 1
    if not 0 < options.threshold <= len(governors):
        raise Failure(f"The threshold must be from 1 to {len(governors)}, the number of governors.")
    if options.threshold == len(governors):
        print("Warning: if one governor's key is lost, nothing can be decided.", file=sys.stderr)


def _address(text: str) -> str:
    try:
        return read_address(text)
    except WrongChecksum:
        raise Failure(f"{text} fails its checksum. Copy it again, with its capitals.") from None
    except NotAnAddress:
        raise Failure(f"{text!r} is not an address: 0x and 40 hexadecimal digits.") from None

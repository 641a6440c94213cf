"""Writes the genesis, keys and list of peers of a new QBFT network."""

import json
import secrets
import sys
from argparse import ArgumentParser
from collections.abc import Sequence
from ipaddress import IPv4Address
from pathlib import Path
from typing import Any

import rlp
from eth_keys.datatypes import PrivateKey

# As in compose.yaml. Besu names its peers by number, not by host name.
USUAL_HOSTS = [IPv4Address(f"172.28.0.{number}") for number in range(11, 15)]
MIN_VALIDATORS = 4  # with fewer, the loss of one halts the chain
BLOCK_SECONDS = 2
BLOCK_GAS = 100_000_000
# Marks the blocks as Byzantine fault tolerant. It is the same on every such chain.
MIX_HASH = "0x" + b"ctical byzantine fault tolerance".hex()


def genesis(chain_id: int, validators: Sequence[bytes]) -> dict[str, Any]:
    """Returns the genesis file of a QBFT chain with free gas and these validators' addresses."""
    vanity = bytes(32)
    no_vote = ()
    first_round = 0
    no_seals = ()
    return {
        "config": {
            "chainId": chain_id,
            "londonBlock": 0,
            "shanghaiTime": 0,
            "zeroBaseFee": True,
            "qbft": {
                "blockperiodseconds": BLOCK_SECONDS,
                "requesttimeoutseconds": 2 * BLOCK_SECONDS,
                "epochlength": 30_000,
            },
        },
        "gasLimit": hex(BLOCK_GAS),
        "difficulty": "0x1",
        "mixHash": MIX_HASH,
        "extraData": "0x"
        + rlp.encode([vanity, sorted(validators), no_vote, first_round, no_seals]).hex(),
        "alloc": {},
    }


def write(folder: Path, chain_id: int, hosts: Sequence[IPv4Address]) -> None:
    """Creates a folder with a new key for each validator, the list of peers and the genesis."""
    # The folder keeps others out. Its files stay readable, since a container runs as another user.
    folder.mkdir(mode=0o700)
    keys = [PrivateKey(secrets.token_bytes(32)) for _ in hosts]
    for number, key in enumerate(keys, start=1):
        (folder / f"validator-{number}.key").write_text(key.to_hex())
    peers = [
        f"enode://{key.public_key.to_bytes().hex()}@{host}:30303"
        for key, host in zip(keys, hosts, strict=True)
    ]
    validators = [bytes(key.public_key.to_canonical_address()) for key in keys]
    (folder / "static-nodes.json").write_text(json.dumps(peers, indent=2))
    (folder / "genesis.json").write_text(json.dumps(genesis(chain_id, validators), indent=2))


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="a new one")
    parser.add_argument(
        "--chain-id", type=int, default=10**9 + secrets.randbelow(10**9), help="default: random"
    )
    parser.add_argument(
        "--hosts",
        type=IPv4Address,
        nargs="+",
        default=USUAL_HOSTS,
        metavar="IP",
        help="of each validator",
    )
    options = parser.parse_args()
    if len(options.hosts) < MIN_VALIDATORS:
        parser.error(f"give {MIN_VALIDATORS} hosts or more")
    try:
        write(options.folder, options.chain_id, options.hosts)
    except OSError as error:
        sys.exit(f"Cannot write {options.folder}: {error.strerror}.")
    print(f"Chain {options.chain_id} is in {options.folder}. Keep its keys secret.")


if __name__ == "__main__":
    main()

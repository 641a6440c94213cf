"""The `verify` command: reads a record's whole history from a node, and checks it.

It needs no portal and no database.
"""

import json
import sys
from argparse import Namespace

from django.core.serializers.json import DjangoJSONEncoder
from eth_abi.exceptions import DecodingError
from eth_utils.address import is_hex_address

from apps.identifiers import ark
from apps.ledger.abi import checksummed
from apps.ledger.contract import Contract
from apps.ledger.node import Node, NodeError, Reverted
from darkportal.commands import django_setup
from darkportal.commands.records import read_ark
from darkportal.failure import Failure


def run(options: Namespace) -> None:
    noid = ark.parse(read_ark(options.ark)).noid
    if not is_hex_address(options.registry):
        raise Failure(f"{options.registry!r} is not an address: 0x and 40 hexadecimal digits.")
    contract = Contract(Node(options.rpc), checksummed(options.registry))
    django_setup.set_up_django()
    from apps.history import chain_proof
    from apps.records import record_json

    try:
        proven = chain_proof.read(contract, noid) or chain_proof.read(contract, noid.lower())
        if not proven:
            raise Failure(f"The registry has no record {ark.label(noid)}.")
        record = proven.latest()
    except NodeError as error:
        raise Failure(error) from error
    except (Reverted, DecodingError) as error:
        raise Failure(f"The contract at {contract.address} is not a dARK registry.") from error
    except chain_proof.BrokenProof as error:
        raise Failure(f"Not verified. {error}") from error
    print(json.dumps(record_json.as_json(record), cls=DjangoJSONEncoder, ensure_ascii=False))
    print(f"Verified versions 1 to {record.version} against the contract.", file=sys.stderr)

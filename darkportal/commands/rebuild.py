import sys
from argparse import Namespace

import django
from django.core.management import call_command

from darkportal.embedded import stack
from darkportal.embedded.folder import DataFolder
from darkportal.failure import Failure


def run(options: Namespace) -> None:
    folder = DataFolder(options.data)
    if not folder.registry.exists():
        raise Failure(f"{folder.path} is not a portal's data folder. Name one with --data.")
    with stack.attached(folder):
        django.setup()
        _rebuild(folder)


def _rebuild(folder: DataFolder) -> None:
    # Models can be imported only once Django is set up.
    from apps.ledger import indexer
    from apps.ledger.contract import Contract
    from apps.ledger.follower import configured_node
    from apps.ledger.node import NodeError
    from apps.records.models import Record

    print("Reading the chain from its start…", file=sys.stderr)
    call_command("migrate", verbosity=0)
    contract = Contract(configured_node(), folder.registry.read_text())
    try:
        indexer.join(contract)
        head = indexer.Indexer(contract).rebuild()
    except (NodeError, indexer.WrongRegistry) as error:
        raise Failure(f"{error} The copy is as it was.") from error
    print(f"Rebuilt {Record.objects.count()} records, through block {head}.")

"""The `rebuild` command: makes the database's copy afresh from the chain."""

import sys
from argparse import Namespace

from darkportal.embedded import stack
from darkportal.embedded.folder import DataFolder


def run(options: Namespace) -> None:
    folder = DataFolder(options.data)
    folder.require_registry()
    with stack.attached(folder):
        stack.set_up_django()
        # Models can be imported only once Django is set up.
        from apps.ledger import indexer
        from apps.records.models import Tally
        from darkportal import registry_setup

        indexer.collect_garbage_seldom()
        print("Reading the chain from its start…", file=sys.stderr)
        with registry_setup.explained("The copy is as it was."):
            head = registry_setup.follow(folder.registry.read_text()).rebuild()
        print(f"Rebuilt {Tally.total()} records, through block {head}.")

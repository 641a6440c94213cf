"""The `demo` command: runs a portal with a fictional consortium, whose wallets anyone may use."""

import json
import os
from argparse import Namespace

from django.conf import settings

from darkportal.commands import serve
from darkportal.demo import wallets
from darkportal.embedded import ports
from darkportal.embedded.folder import DataFolder, write_whole
from darkportal.failure import Failure


def run(options: Namespace, processes: serve.Processes = serve.USUAL_PROCESSES) -> None:
    folder = DataFolder(options.data)
    url = f"http://{ports.LOOPBACK}:{options.port}"
    if folder.registry.exists() and not wallets.keystore(folder, "governor").exists():
        raise Failure(
            f"{folder.path} holds a real portal. Run serve on it, or name another --data."
        )
    os.environ.update(DARKPORTAL_DEMO="1", DARKPORTAL_URL=url)

    def prepare() -> None:
        # Models can be imported only once Django is set up.
        from darkportal.demo import consortium

        os.environ.setdefault("CHAIN_PUBLIC_RPC_URL", settings.CHAIN_RPC_URLS[0])
        consortium.establish(folder, with_records=not options.empty)

    serve.until_stopped(
        folder,
        ports.LOOPBACK,
        options.port,
        prepare,
        lambda: _describe(folder),
        processes=processes,
    )


def _describe(folder: DataFolder) -> None:
    """Writes `demo.json`, which tells scripts the demo's addresses and wallets."""
    from darkportal.demo import consortium

    facts = {
        "url": settings.PORTAL_URL,
        "naan": consortium.NAAN,
        "rpc_url": settings.CHAIN_RPC_URLS[0],
        "registry": folder.registry.read_text(),
        "section": consortium.CURATORS_SECTION,
        "wallets": {role: str(wallets.keystore(folder, role)) for role in wallets.ROLES},
    }
    write_whole(folder.demo, json.dumps(facts, indent=2) + "\n")

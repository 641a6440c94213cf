"""The demo's wallets, made afresh for each data folder. Their passphrase is empty."""

import json
from pathlib import Path

from eth_account import Account
from eth_account.signers.local import LocalAccount

from darkportal.embedded.folder import DataFolder, write_whole

ROLES = ("governor", "admin", "curator", "outsider")


def keystore(folder: DataFolder, name: str) -> Path:
    """Returns the path of the key file of the demo wallet of that name."""
    return folder.wallets / f"{name}.json"


def load(folder: DataFolder, name: str) -> LocalAccount:
    """Returns the demo wallet of that name, and makes its key file on first use."""
    file = keystore(folder, name)
    if not file.exists():
        folder.wallets.mkdir(mode=0o700, exist_ok=True)
        # Stretching an empty passphrase would protect nothing.
        encrypted = Account.encrypt(Account.create().key, "", kdf="scrypt", iterations=1024)
        write_whole(file, json.dumps(encrypted))
    wallet: LocalAccount = Account.from_key(Account.decrypt(file.read_text(), ""))
    return wallet

"""The `create-key` command: makes a key file, for someone who has no portal to make one in."""

import getpass
import json
import os
import sys
import unicodedata
from argparse import Namespace

from eth_account import Account

from darkportal.failure import Failure

MIN_PASSPHRASE_LENGTH = 10
SCRYPT_COST = 2**17  # as for a browser key


def create(options: Namespace) -> None:
    if options.file.exists():
        raise Failure(f"{options.file} exists, and may be someone's only key. Name a new file.")
    passphrase = options.passphrase or _ask_twice()
    if len(passphrase) < MIN_PASSPHRASE_LENGTH:
        raise Failure(f"Choose a passphrase of at least {MIN_PASSPHRASE_LENGTH} characters.")
    wallet = Account.create()
    # A browser normalises the passphrase before it opens a keystore.
    spelling = unicodedata.normalize("NFKC", passphrase)
    keystore = Account.encrypt(wallet.key, spelling, kdf="scrypt", iterations=SCRYPT_COST)
    try:
        descriptor = os.open(options.file, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
        with os.fdopen(descriptor, "w") as file:
            json.dump(keystore, file)
    except OSError as error:
        raise Failure(f"Cannot write {options.file}: {error.strerror}.") from error
    print(wallet.address)


def _ask_twice() -> str:
    if not sys.stdin.isatty():
        raise Failure("Give the new key's passphrase with DARKPORTAL_PASSPHRASE.")
    passphrase = getpass.getpass("Choose a passphrase: ")
    if getpass.getpass("Type it again: ") != passphrase:
        raise Failure("The two passphrases are not the same.")
    return passphrase

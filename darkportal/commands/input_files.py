"""Reads the files that the client commands are given: documents and keystores."""

import getpass
import json
import sys
import unicodedata
from pathlib import Path
from typing import Any

from eth_account import Account
from eth_account.signers.local import LocalAccount

from darkportal.failure import Failure

# Leaves room for a 2 MB record that is indented and has its accents escaped.
MAX_FILE_BYTES = 15 * 2**20


def unlock(file: str, passphrase: str | None) -> LocalAccount:
    """Opens a keystore file, asking for its passphrase if one is needed and none was given."""
    keystore = read_object(file)
    # A demo wallet has an empty passphrase, and so needs no prompt.
    wallet = _decrypt(file, keystore, passphrase or "")
    if not wallet and passphrase is None:
        if not sys.stdin.isatty():
            raise Failure(f"Give the passphrase of {file} with DARKPORTAL_PASSPHRASE.")
        wallet = _decrypt(file, keystore, getpass.getpass(f"Passphrase of {file}: "))
    if not wallet:
        raise Failure(f"That is not the passphrase of {file}.")
    return wallet


def _decrypt(file: str, keystore: dict[str, Any], passphrase: str) -> LocalAccount | None:
    """Returns a keystore's wallet, or None if the passphrase is wrong."""
    # A browser's backup was made by ethers, which writes "Crypto" and normalises the passphrase.
    fields = {name.lower(): value for name, value in keystore.items()}
    for spelling in dict.fromkeys([passphrase, unicodedata.normalize("NFKC", passphrase)]):
        try:
            wallet: LocalAccount = Account.from_key(Account.decrypt(fields, spelling))
        except (KeyError, TypeError, ValueError, NotImplementedError) as error:
            if "MAC mismatch" not in str(error):
                raise Failure(f"{file} is not a keystore file.") from error
        else:
            return wallet
    return None


def read_object(file: str) -> dict[str, Any]:
    """Reads one JSON object from a file, or from standard input if the name is "-"."""
    try:
        with sys.stdin.buffer if file == "-" else Path(file).open("rb") as stream:
            data = stream.read(MAX_FILE_BYTES + 1)
        if len(data) > MAX_FILE_BYTES:
            raise Failure(f"{file} is too large: a record can hold 2 MB.")
        if not data.strip():
            raise Failure(f"{file} is empty.")
        # Given bytes, json finds UTF-16 and byte-order marks by itself.
        fields = json.loads(data, object_pairs_hook=_without_repeats)
    except OSError as error:
        raise Failure(f"Cannot read {file}: {error.strerror}.") from error
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise Failure(f"{file} is not in UTF-8, at line {line}. Save it as UTF-8.") from error
    except (ValueError, RecursionError) as error:
        raise Failure(f"{file} is not valid JSON: {error}.") from error
    if not isinstance(fields, dict):
        raise Failure(f'{file} must hold one JSON object, such as {{"title": "…"}}.')
    return fields


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Builds a JSON object, and refuses one that gives a name two different values."""
    fields: dict[str, Any] = {}
    for name, value in pairs:
        if fields.setdefault(name, value) != value:
            raise ValueError(f"it gives {name!r} twice")
    return fields

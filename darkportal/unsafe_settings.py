"""Finds the unsafe settings that `serve` refuses and `doctor` reports."""

import os
import stat
from collections.abc import Iterator
from urllib.parse import urlsplit

from darkportal.embedded.folder import DataFolder

LOOPBACK = ("127.0.0.1", "localhost", "::1")
MIN_SECRET_LENGTH = 50
MIN_VARIETY = 5


def faults(folder: DataFolder) -> Iterator[str]:
    """Yields a sentence for each unsafe setting, which says how to mend it."""
    url = urlsplit(os.environ.get("DARKPORTAL_URL") or "http://127.0.0.1")
    is_public = url.hostname not in LOOPBACK
    secret = os.environ.get("DARKPORTAL_SECRET_KEY")
    if os.environ.get("DARKPORTAL_DEBUG") == "1":
        yield "DARKPORTAL_DEBUG would show secrets to visitors. Unset it."
    if is_public and url.scheme != "https":
        yield "A public address must be https, or signing in is not safe. Put a TLS proxy in front."
    if secret is not None and (len(secret) < MIN_SECRET_LENGTH or len(set(secret)) < MIN_VARIETY):
        yield "DARKPORTAL_SECRET_KEY is too easy to guess. Unset it, or give 50 random characters."
    if is_public and folder.wallets.exists():
        yield "This is a demo's folder, whose keys have no passphrase. Run init on a new one."
    if folder.keys.exists() and folder.keys.stat().st_mode & stat.S_IRWXO:
        yield f"Other users can reach the keys. Run: chmod o= {folder.keys}"

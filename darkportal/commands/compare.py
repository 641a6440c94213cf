"""The `compare` command: asks an old resolver and a portal about each ARK of a file.

It follows no redirect, so it contacts those two servers and no other.
"""

import csv
import re
import sys
import time
from argparse import Namespace
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote, urljoin

import requests

from apps.identifiers import ark, target_urls
from darkportal.commands import django_setup
from darkportal.failure import Failure

TRIES = 4
MAX_PAUSE_SECONDS = 120
PATIENCE_SECONDS = 30
MAX_SILENCES = 3
_BUSY = (429, 502, 503, 504)
_REDIRECTS = (301, 302, 303, 307, 308)


class Answer(NamedTuple):
    status: int
    """0 if there was no answer."""
    target: str = ""


class Resolver:
    """One server that is asked about ARKs, over one connection."""

    def __init__(self, url: str | None, option: str) -> None:
        self.url = re.sub("(?i)/(?:ark:/?)?$", "", url or "")
        if not target_urls.is_safe(self.url) or not self.url.startswith("http"):
            raise Failure(f"Give {option} an address that starts with https:// or http://.")
        self._silences = 0
        self._session = requests.Session()
        self._session.headers["User-Agent"] = f"dARK-Portal/{version('darkportal')} (compare)"

    def ask(self, name: str) -> Answer:
        """Returns the answer for an ARK, after waiting as long as a busy server asks."""
        address = f"{self.url}/{target_urls.escape(name)}"
        answer, pause = self._ask_once(address)
        for attempt in range(1, TRIES):
            if answer.status and answer.status not in _BUSY:
                break
            time.sleep(min(attempt if pause is None else pause, MAX_PAUSE_SECONDS))
            answer, pause = self._ask_once(address)
        self._silences = 0 if answer.status else self._silences + 1
        if self._silences == MAX_SILENCES:
            raise Failure(f"{self.url} does not answer.")
        return answer

    def _ask_once(self, address: str) -> tuple[Answer, int | None]:
        """Returns an answer, and the seconds that its Retry-After asks for."""
        try:
            reply = self._session.get(address, allow_redirects=False, timeout=PATIENCE_SECONDS)
            location = reply.headers.get("Location", "").encode("latin-1").decode(errors="replace")
            is_whole = not location or target_urls.is_safe(location)
            target = location if is_whole else urljoin(address, location)
        except (requests.RequestException, ValueError):
            return Answer(0), None
        pause = reply.headers.get("Retry-After", "")
        return Answer(reply.status_code, target), int(pause) if pause.isdecimal() else None


def run(options: Namespace) -> None:
    """Prints each difference as a row of CSV, and fails if there is any."""
    old = Resolver(options.old, "--old")
    portal = Resolver(options.url, "--url")
    django_setup.set_up_django()
    from apps.bulk.exporting import shielded

    names = arks_in(options.file)
    output = csv.writer(sys.stdout, lineterminator="\n")
    output.writerow(["ark", "old_status", "old_target", "new_status", "new_target"])
    differences = 0
    for name in names:
        next_turn = time.monotonic() + 1 / options.rate
        before = old.ask(name)
        after = portal.ask(name)
        if not are_alike(before, after, name):
            differences += 1
            output.writerow(map(shielded, [name, *before, *after]))
            sys.stdout.flush()
        time.sleep(max(next_turn - time.monotonic(), 0))
    summary = f"Compared {len(names):,} ARKs. Differences: {differences:,}."
    if differences:
        raise Failure(summary)
    print(summary, file=sys.stderr)


def are_alike(old: Answer, new: Answer, name: str) -> bool:
    """Tells whether a visitor ends up in the same place. A server's error is like nothing."""
    return 0 < old.status < 500 and old.status != 429 and _meant(old, name) == _meant(new, name)


def _meant(answer: Answer, name: str) -> Answer:
    """Returns an answer as the portal would put it. EZID redirects to its pages about an ARK."""
    if answer.status not in _REDIRECTS:
        return Answer(answer.status)
    page = re.fullmatch(r"https?://[^/]+/(tombstone/)?id/(.+)", unquote(answer.target))
    if page and page[2] == unquote(name):
        return Answer(410 if page[1] else 200)
    is_safe = target_urls.is_safe(answer.target)
    return Answer(302, target_urls.to_uri(answer.target) if is_safe else answer.target)


def arks_in(path: Path) -> list[str]:
    """Returns the ARKs that a file gives as its records' own, as they are written there."""
    from apps.formats.readers import any_file
    from apps.formats.readers.entries import Choices, Survey, Unreadable

    names = []
    unnamed = 0
    try:
        with path.open("rb") as file:
            for entry in any_file.entries([file], Choices(), Survey()):
                own = _written(entry.ark or next(iter(entry.loose_arks), ""))
                unnamed += not own
                names += [own, *map(_written, entry.other_arks)]
    except OSError as error:
        raise Failure(f"Cannot read {error.filename}: {error.strerror}.") from error
    except Unreadable as error:
        raise Failure(error) from error
    if not any(names):
        raise Failure(f"{path} gives no ARK.")
    if unnamed:
        print(f"Records that give no ARK, and are not compared: {unnamed:,}.", file=sys.stderr)
    return list(dict.fromkeys(filter(None, names)))


def _written(text: str) -> str:
    """Returns an ARK with its label and its hyphens, which some resolvers do not ignore."""
    try:
        parsed = ark.parse(text if "ark:" in text.lower() else ark.label(text))
    except ark.InvalidArk:
        return ""
    return ark.label(f"{parsed.naan}/{parsed.path}")

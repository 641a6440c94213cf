"""Makes keys that two descriptions of a work are likely to share, so few pairs are compared."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import pairwise
from typing import TypeVar
from zlib import crc32

from apps.duplicates.matcher.profiles import Outline, Profile
from apps.identifiers import pids
from apps.records.documents import Document
from apps.search import identifier_keys

Id = TypeVar("Id", bound=Hashable)
# A key that more records hold than this tells nothing about any of them.
MAX_HOLDERS = 60
MAX_CANDIDATES = 25
_EMPTY_FILE = "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855"
_BOILERPLATE = re.compile(r"(?i)(^|/)(licen[cs]e|copying|bagit|\.[^/]*)(\.\w+)?$")
_HOME_PAGE = re.compile(r"[a-zA-Z]+://[^/?#]*/?")


def exact(document: Document, profile: Profile) -> dict[int, str]:
    """Returns the keys of a document's identifiers, links and files, each with its kind.

    The kind is "identifier", "link" or "file". A link to a home page counts only for a person or an
    organisation.
    """
    found = dict.fromkeys(of_files(document), "file")
    for link in document.get("external_links", []):
        if not _HOME_PAGE.fullmatch(link) or "person" in profile.kind or "organi" in profile.kind:
            found[identifier_keys.of_link(link)] = "link"
        if identifier_keys.RESOLVER.match(link):
            with suppress(ValueError):
                found[identifier_keys.of_pid(pids.recognise(link))] = "identifier"
    return found | {identifier_keys.of_pid(pid): "identifier" for pid in profile.pids}


def of_files(document: Document) -> set[int]:
    """Returns a key for each file's checksum, leaving out empty files and boilerplate."""
    return {
        identifier_keys.hashed("file", file["sha256"])
        for file in document.get("files", [])
        if file.get("sha256", _EMPTY_FILE) != _EMPTY_FILE and not _BOILERPLATE.search(file["path"])
    }


def near(outline: Outline) -> set[int]:
    """Returns the keys that similar descriptions share, from title, creators, year and pages.

    A work with no title has none.
    """
    if not outline.title:
        return set()
    return {identifier_keys.hashed("near", text) for text in _near_texts(outline)}


def candidates(own: Id | None, blocks: Iterable[Sequence[Id]]) -> list[Id]:
    """Returns the few records most worth comparing with `own`, given the holders of its keys.

    `blocks` has the holders of each key. The fewer records share a key, the more it counts.
    """
    closeness: dict[Id, float] = defaultdict(float)
    for block in blocks:
        for holder in block if len(block) <= MAX_HOLDERS else ():
            if holder != own:
                closeness[holder] += 1 / len(block)
    return sorted(closeness, key=lambda each: (-closeness[each], str(each)))[:MAX_CANDIDATES]


def _near_texts(outline: Outline) -> Iterator[str]:
    """Yields short texts made of a work's title, creators, year and pages, to hash as keys.

    No single typo, lost subtitle or missing field changes them all.
    """
    telling = outline.telling_words or list(outline.title)
    letters = "".join(telling)
    yield f"start {letters[:20]}"
    yield f"end {letters[-20:]}"
    # The lowest hash picks the same pair of words from two titles that are mostly alike.
    if len(telling) > 3:
        pair = min(map(" ".join, pairwise(telling)), key=lambda text: crc32(text.encode()))
        yield f"pair {pair} {outline.year}"
    if families := [name.family for name in outline.creators]:
        for family in {families[0], min(families)}:
            yield f"by {family} {outline.year}"
    if outline.volume and outline.pages:
        yield f"at {outline.volume} {outline.pages[0]} {outline.year}"
    yield from (f"start {each[:20]}" for each in outline.other_titles)

"""Scores candidates as duplicates of a document.

The record form, an import's preview, the background scan and the command all use this matcher.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Generic, Self

from apps.duplicates.matcher import candidate_keys, scoring
from apps.duplicates.matcher.candidate_keys import Id
from apps.duplicates.matcher.profiles import Profile
from apps.records.documents import Document

LIKELY = 0.5
# What a shared key is worth by itself, in log-odds.
SHARED = {"identifier": 5.0, "link": 3.0, "file": 2.0}


@dataclass(frozen=True, slots=True)
class Subject:
    """A document prepared for matching: its profile, and the keys that find its candidates."""

    profile: Profile
    exact: dict[int, str]
    keys: frozenset[int]

    @classmethod
    def of(cls, document: Document) -> Self:
        """Prepares a document for matching, by working out its profile and its keys."""
        document = comparable(document)
        profile = Profile.of(document)
        exact = candidate_keys.exact(document, profile)
        return cls(profile, exact, frozenset(exact.keys() | candidate_keys.near(profile)))


@dataclass(frozen=True)
class Match(Generic[Id]):
    """A candidate that may be a duplicate, with its score and the reason for it."""

    id: Id
    score: float
    """How likely it is a duplicate, from 0 to 1. It can be low if the two share an exact key."""
    reason: str
    """What the two share: an "identifier", a "link", a "file" or only their "description"."""

    @property
    def is_likely(self) -> bool:
        return self.score >= LIKELY


def comparable(document: Document) -> Document:
    """Returns the document to match by, which is an empty one for a subset of a dataset.

    A subset has its parent's files and creators, and most of its title, so it would seem a
    duplicate.
    """
    return {} if document.get("resource_subtype") == "Subset" else document


def matches(subject: Subject, candidates: Mapping[Id, Subject]) -> list[Match[Id]]:
    """Returns the candidates that are likely duplicates of the subject, the best first.

    A candidate that shares an identifier, a link or a file is returned even if it is not likely.
    """
    profile = subject.profile
    found = []
    for id, candidate in candidates.items():
        other = candidate.profile
        weight = scoring.weigh(profile, other)
        if weight > 0 and not scoring.is_on_the_same_page(profile, other):
            rivals = [each.profile for name, each in candidates.items() if name != id]
            if any(
                are(profile, other, rivals)
                for are in (_are_instalments, _are_outdone, _are_a_series)
            ):
                weight = -1
        shared = {subject.exact[key] for key in subject.exact.keys() & candidate.exact.keys()}
        reason = max(shared, key=SHARED.__getitem__, default="description")
        if shared:
            weight = max(weight + SHARED[reason], _by_key_alone(profile, other, reason))
        match = Match(id, 1 / (1 + math.exp(-weight)), reason)
        if match.is_likely or shared:
            found.append(match)
    return sorted(found, key=lambda match: -match.score)


def pairs(subjects: list[Subject]) -> Iterator[tuple[int, Match[int]]]:
    """Yields each likely pair of duplicates in a list once, as an index and its match.

    The match's id is the index of the other subject.
    """
    holders = defaultdict(list)
    seen = set()
    for place, subject in enumerate(subjects):
        for key in subject.keys:
            holders[key].append(place)
    for place, subject in enumerate(subjects):
        others = candidate_keys.candidates(place, (holders[key] for key in subject.keys))
        for match in matches(subject, {each: subjects[each] for each in others}):
            pair = min(place, match.id), max(place, match.id)
            if match.is_likely and pair not in seen:
                seen.add(pair)
                yield place, match


def _are_outdone(one: Profile, other: Profile, rivals: list[Profile]) -> bool:
    """Tells whether two similar works each match another candidate better than each other.

    If so they are two works, such as a talk and its paper.
    """
    if not (one.container and other.container) or (one.volume and one.volume == other.volume):
        return False
    weight = scoring.weigh(one, other)
    ours, theirs = (
        {place for place, rival in enumerate(rivals) if scoring.weigh(each, rival) > weight}
        for each in (one, other)
    )
    return bool(ours and theirs) and len(ours | theirs) > 1


def _are_instalments(one: Profile, other: Profile, rivals: list[Profile]) -> bool:
    """Tells whether two works are instalments of a regular column, such as "From the editor".

    Without page numbers, instalments look just as duplicates would.
    """
    if not (one.container and other.container) or (one.issue and one.issue == other.issue):
        return False
    namesakes = [each for each in rivals if each.title in (one.title, other.title)]
    is_short = max(len(one.telling_words), len(other.telling_words)) <= 2
    is_short &= not (one.volume and one.volume == other.volume and len(one.telling_words) == 2)
    is_column = is_short or len({each.year for each in (one, *namesakes)} - {None}) > 1
    if not is_column or one.container == other.container:
        return is_column
    weight = scoring.weigh(one, other)
    return any(scoring.weigh(each, rival) >= weight for each in (one, other) for rival in namesakes)


def _are_a_series(one: Profile, other: Profile, rivals: list[Profile]) -> bool:
    """Tells whether two similar works are separate items of a series in one repository.

    They are if that repository gave each its own Handle, and either one is a picture or a further
    candidate has the same title.
    """
    ours, theirs = (
        {pid.value for pid in each.pids if pid.schema == "Handle"} for each in (one, other)
    )
    prefixes = [{value.partition("/")[0] for value in each} for each in (ours, theirs)]
    has_namesakes = any(each.title in (one.title, other.title) for each in rivals)
    is_captioned = has_namesakes or "image" in (one.kind, other.kind)
    return is_captioned and bool(prefixes[0] & prefixes[1]) and not ours & theirs


def _by_key_alone(one: Profile, other: Profile, reason: str) -> float:
    """Returns the log-odds that two works are one, from their shared identifier, link or file.

    Unlike titles lower the odds a little, since a title may be translated. Other creators or
    another volume lower them more, since the abstracts of one supplement share its DOI.
    """
    is_titled_apart = bool(one.title and other.title) and scoring.of_titles(one, other) is None
    is_by_others = scoring.of_creators(one, other) < 0
    are_two_volumes = bool(one.volume and other.volume) and one.volume != other.volume
    return SHARED[reason] - 2.5 * is_titled_apart - 3.5 * (is_by_others or are_two_volumes)

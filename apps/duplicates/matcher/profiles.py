"""Reduces a document to the values that tell one work from another."""

import re
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import Self

from apps.identifiers import pids
from apps.identifiers.text_normalising import words
from apps.records.documents import Document
from apps.records.own_pids import identifying

MAX_CREATORS = 30
MAX_TITLE_WORDS = 60
# What indexes add to a title: "[Chinese]", "[Review] [45 refs]", "(extended abstract)".
_REMARKS = re.compile(r"(?<=\S)\s+[\[(][^\[\]()]{1,40}[\])]")
_SUBTITLE = re.compile(r"[:?.!]\s|\s[-\u2013\u2014]+\s")
_DIGITS = re.compile("[0-9]+")
_YEAR = re.compile("-?[0-9]{4}")
_TAG = re.compile("</?[a-z]{1,4}>")
_INITIALS = re.compile(r"(?<=[a-z])(?: [A-Z]{1,3}\.?)+$")
# Words that mark a notice about a work. The rest of such a notice's title is that work's title.
_NOTICES = {
    *words("erratum errata corrigendum correction retraction addendum reply"),
    *words("comment comments commentary rejoinder resposta respuesta resenha"),
}
_UNITS = ["", *words("i ii iii iv v vi vii viii ix")]
_ROMAN = {"x" * (n // 10) + _UNITS[n % 10]: str(n) for n in range(1, 40)}
# A word of _COUNTED, such as "b" or "two", is read as a number only after a word of _PARTS.
_PARTS = set(words("part parte pt volume vol tomo book livro libro series serie"))
_COUNTED = {
    word: str(number)
    for listed in ("a b c d e f", "one two three four five six", "um dois tres", "uno dos tres")
    for number, word in enumerate(words(listed), start=1)
}
_NOT_NAMES = {
    *words("jr sr ii iii filho neto junior et al anonymous anon"),
    *words("de da do dos das del la van von der the of and"),
}
SMALL_WORDS = {
    *words("a an and at by for from in of on the to with"),
    *words("o as os um uma e de da do das dos em na no para por com"),
    *words("el la las los un una y en del con"),
}


@dataclass(frozen=True, slots=True)
class Name:
    """A creator's name, split into normalised words for comparing."""

    family: str
    words: frozenset[str]
    given: frozenset[str]
    """The first given name, if it follows a comma and is too long to be initials."""
    is_organisation: bool

    @classmethod
    def of(cls, text: str) -> Self | None:
        """Parses a name such as "Reis, Bo", "Bo Reis" or "Reis BJ".

        Returns None if the text has no family name.
        """
        head = _INITIALS.sub("", text.partition(",")[0])
        family, whole = (
            [word for word in words(each) if word not in _NOT_NAMES and not word.isdigit()]
            for each in (head, text)
        )
        given = frozenset(each for each in words(text.partition(",")[2])[:1] if len(each) > 3)
        is_organisation = len([word for word in family if len(word) > 2]) > 4
        return cls(family[-1], frozenset(whole), given, is_organisation) if family else None


@dataclass(frozen=True, slots=True)
class Outline:
    """The few values of a work by which its likely duplicates are looked up.

    Indexing makes an outline of every record.
    """

    title: tuple[str, ...]
    """The title's words, without remarks in brackets."""
    other_titles: tuple[str, ...]
    creators: tuple[Name, ...]
    year: int | None
    volume: str
    pages: tuple[str, ...]

    @classmethod
    def of(cls, document: Document) -> Self:
        """Extracts a document's titles, creators, year, volume and pages, in normalised form."""
        container = document.get("container", {})
        year = _YEAR.match(document.get("issued", ""))
        names = [
            Name.of(each["name"][:200]) for each in document.get("creators", [])[:MAX_CREATORS]
        ]
        return cls(
            _title_words(_REMARKS.sub("", document.get("title", "")[:1000])),
            tuple(["".join(_title_words(each)) for each in document.get("other_titles", [])[:5]]),
            tuple(filter(None, names)),
            int(year[0]) if year else None,
            _first_number(container.get("volume", "")),
            tuple([each.lstrip("0") for each in _DIGITS.findall(container.get("pages", ""))[:2]]),
        )

    @property
    def telling_words(self) -> list[str]:
        """Returns the title's words, without articles, prepositions and other small words."""
        return [word for word in self.title if word not in SMALL_WORDS]


@dataclass(frozen=True, slots=True)
class Profile(Outline):
    """A work's outline, with the further values that are needed to score it against another."""

    full_title: str
    """The title's words run together, with any remarks in brackets."""
    main_title: str
    """The title's words before any subtitle, run together."""
    numbers: tuple[str, ...]
    """The numbers in the title."""
    notices: frozenset[str]
    """The words such as "erratum" at the start or the end of the title."""
    day: str
    """The date of issue, if it is known to the day."""
    container: tuple[str, ...]
    issue: str
    kind: str
    pids: frozenset[pids.Pid]
    """The persistent identifiers that name the work itself, in their normal form."""

    @classmethod
    def of(cls, document: Document) -> Self:
        """Extracts from a document all the normalised values that scoring compares."""
        written = document.get("title", "")[:1000]
        container = document.get("container", {})
        outline = Outline.of(document)
        whole = _title_words(written)
        return cls(
            outline.title,
            outline.other_titles,
            outline.creators,
            outline.year,
            outline.volume,
            outline.pages,
            "".join(whole),
            "".join(_title_words(_SUBTITLE.split(written)[0])),
            tuple(_numbers(_title_words(re.sub(r"\[[0-9]+ refs?\]", "", written)))),
            frozenset(_NOTICES.intersection(whole[:3] + whole[-2:])),
            document["issued"] if len(document.get("issued", "")) >= 10 else "",
            tuple(
                each for each in _title_words(container.get("title", "")) if each not in SMALL_WORDS
            ),
            _first_number(container.get("issue", "")),
            document.get("resource_type", "").lower(),
            frozenset(pids.Pid(each.schema, each.key) for each in identifying(document)),
        )


@lru_cache(maxsize=8)  # most titles have no remarks, so the same text comes several times
def _title_words(text: str) -> tuple[str, ...]:
    """Returns the first words of a title, normalised and without HTML tags."""
    return tuple(words(_TAG.sub("", text[:1000]))[:MAX_TITLE_WORDS])


def _numbers(title: tuple[str, ...]) -> list[str]:
    """Returns the numbers in a title as digits. It also reads "IV", "part B" and "part two"."""
    read = (
        (_COUNTED if before in _PARTS else {}).get(word) or _ROMAN.get(word, word)
        for before, word in pairwise(("", *title))
    )
    digits = _DIGITS.findall(" ".join(read))
    return [each.lstrip("0") for each in digits]


def _first_number(text: str) -> str:
    """Returns the first number in a text, without leading zeros, or "" if there is none."""
    return text and next(iter(re.findall("[1-9][0-9]*", text)), "")

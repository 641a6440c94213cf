"""Reads the words and operators of the search box, and writes them as PostgreSQL's tsquery.

Nothing that is typed is a syntax error. What is not an operator is sought as words.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from apps.identifiers.text_normalising import fold, words
from apps.search import terms, word_forms

# A shorter start would match much of the index, and "A*" is the name of an algorithm.
MIN_PREFIX = 3
FIELDS = {
    name: meaning
    for meaning, names in (
        ("title", "title titulo"),
        ("creator", "creator author autor autora"),
        ("keyword", "keyword subject assunto palavra-chave materia tema"),
        ("year", "year ano"),
    )
    for name in names.split()
}
_QUOTES = '"\u201c\u201d\u201e\u00ab\u00bb'
_PIECE = re.compile(
    rf"""(?P<minus>(?<!\S)-)?(?:(?P<field>[^\W\d][\w-]{{2,12}}):(?=\S))?
    (?:[{_QUOTES}](?P<quoted>[^{_QUOTES}]*)[{_QUOTES}]?|(?P<plain>[^\s{_QUOTES}]+))""",
    re.VERBOSE,
)


@dataclass(frozen=True)
class Term:
    """One word or phrase of a search, and how it is to match."""

    words: tuple[str, ...]
    field: str = ""
    is_quoted: bool = False
    is_prefix: bool = False
    is_excluded: bool = False

    @property
    def has_forms(self) -> bool:
        """Tells whether the term is one plain word, whose other forms match too."""
        return len(self.words) == 1 and not self.is_quoted and not self.is_prefix

    def tsquery(self, with_forms: bool = True) -> str:
        """Returns the term as a tsquery. An excluded word always excludes its forms too."""
        if self.has_forms and (with_forms or self.is_excluded):
            wanted = " | ".join(map(self._lexeme, word_forms.of(self.words[0])))
        else:
            *first, last = self.words
            wanted = " <-> ".join([*map(self._lexeme, first), self._lexeme(last, self.is_prefix)])
        return f"!({wanted})" if self.is_excluded else f"({wanted})"

    def ranked_lexemes(self, with_forms: bool) -> list[str]:
        """Returns the lexemes by whose weights the records that match this term are ranked."""
        if self.is_excluded:
            return []
        sought = word_forms.of(self.words[0]) if self.has_forms and with_forms else self.words
        star = ":*" if self.is_prefix else ""
        return [f"'{word[: terms.MAX_WORD]}'{star}" for word in sought]

    def _lexeme(self, word: str, is_prefix: bool = False) -> str:
        mark = terms.FIELD_MARKS.get(self.field, "")
        flags = ("*" if is_prefix else "") + ("A" if self.field == "title" else "")
        return f"'{mark}{word[: terms.MAX_WORD]}'" + (flags and f":{flags}")


@dataclass
class Parsed:
    """What the search box says: lists of alternatives that must all match, and any years."""

    choices: list[list[Term]] = field(default_factory=list)
    years: str = ""


def parse(text: str) -> Parsed:
    """Splits search text into its terms. Those with OR between them are alternatives."""
    parsed = Parsed()
    is_alternative = False
    pieces = list(_PIECE.finditer(text))
    for place, piece in enumerate(pieces):
        is_between = bool(parsed.choices) and place < len(pieces) - 1
        is_year = FIELDS.get(fold(piece["field"] or "")) == "year" and not piece["minus"]
        if is_between and piece[0] in ("OR", "AND"):
            is_alternative = piece[0] == "OR"
        elif is_year and re.match(r"[-.]*[0-9]", piece["plain"] or ""):
            parsed.years = piece["plain"]
        elif (term := _term(piece)).words:
            if is_alternative:
                parsed.choices[-1].append(term)
            else:
                parsed.choices.append([term])
            is_alternative = False
    return parsed


def sought_words(choices: list[list[Term]]) -> Iterator[str]:
    """Yields each whole word that a search looks for, and so may have misspelled."""
    for term in (each for choice in choices for each in choice):
        if not term.is_excluded:
            yield from term.words[:-1] if term.is_prefix else term.words


def _term(piece: re.Match[str]) -> Term:
    """Returns the term for one quoted phrase, or one run of characters that has no space."""
    text = piece["plain"] or piece["quoted"]
    name = FIELDS.get(fold(piece["field"] or ""), "")
    if name in ("", "year"):
        text = f"{piece['field'] or ''} {text}"
        name = ""
    found = tuple(words(text))
    is_prefix = text.rstrip(")").endswith("*") and bool(found) and len(found[-1]) >= MIN_PREFIX
    return Term(found, name, piece["plain"] is None, is_prefix, bool(piece["minus"]))

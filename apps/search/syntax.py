"""Reads the words and operators of the search box, and writes them as PostgreSQL's tsquery.

Nothing that is typed is a syntax error. What is not an operator is sought as words.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from django.utils.translation import gettext as _

from apps.identifiers.text_normalising import fold, words
from apps.search import filters, terms, word_forms

# A shorter start would match much of the index, and "A*" is the name of an algorithm.
MIN_PREFIX = 3
MAX_YEARS_LISTED = 300
MAX_FAMILY_WORDS = 3
ALTERNATIVE = ("OR", "OU")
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
_SPACED_FIELD = re.compile(r"([\w-]{3,13}):\s+")
_COMPARED_YEAR = re.compile("([<>])(=?)([0-9]{4})")


@dataclass(frozen=True)
class Term:
    """One word or phrase of a search, and how it is to match."""

    words: tuple[str, ...]
    field: str = ""
    is_quoted: bool = False
    is_prefix: bool = False
    is_excluded: bool = False
    years: tuple[int, int] | None = None
    """The first and last year that it stands for, in which case it has no words."""

    @property
    def has_forms(self) -> bool:
        """Tells whether the term is one plain word, whose other forms match too."""
        return len(self.words) == 1 and not self.is_quoted and not self.is_prefix

    def tsquery(self, with_forms: bool = True) -> str:
        """Returns the term as a tsquery. An excluded word always excludes its forms too."""
        if self.years:
            wanted = " | ".join(map(_year_lexeme, range(self.years[0], self.years[1] + 1)))
        elif self.has_forms and (with_forms or self.is_excluded):
            wanted = " | ".join(self._forms())
        elif self.field == "creator" and not self.is_prefix:
            # A name is stored with its family name first, and often typed with it last.
            splits = range(min(len(self.words), MAX_FAMILY_WORDS + 1))
            wanted = " | ".join(self._phrase(self.words[-n:] + self.words[:-n]) for n in splits)
        else:
            wanted = self._phrase(self.words)
        return f"!({wanted})" if self.is_excluded else f"({wanted})"

    def ranked_lexemes(self, with_forms: bool) -> list[str]:
        """Returns the lexemes by whose weights the records that match this term are ranked."""
        if self.is_excluded:
            return []
        sought = word_forms.of(self.words[0]) if self.has_forms and with_forms else self.words
        star = ":*" if self.is_prefix else ""
        return [f"'{word[: terms.MAX_WORD]}'{star}" for word in sought]

    def _forms(self) -> list[str]:
        """Returns the lexemes of a word's forms. A year also matches the works of that year."""
        (word,) = self.words
        is_year = not self.field and re.fullmatch("[12][0-9]{3}", word)
        dated = [_year_lexeme(int(word))] if is_year else []
        return [*map(self._lexeme, word_forms.of(word)), *dated]

    def _phrase(self, ordered: tuple[str, ...]) -> str:
        *first, last = ordered
        return " <-> ".join([*map(self._lexeme, first), self._lexeme(last, self.is_prefix)])

    def _lexeme(self, word: str, is_prefix: bool = False) -> str:
        mark = terms.FIELD_MARKS.get(self.field, "")
        flags = ("*" if is_prefix else "") + ("A" if self.field == "title" else "")
        return f"'{mark}{word[: terms.MAX_WORD]}'" + (flags and f":{flags}")


@dataclass
class Parsed:
    """What the search box says: lists of alternatives that must all match, and any years."""

    choices: list[list[Term]] = field(default_factory=list)
    years: list[tuple[int, int]] = field(default_factory=list)


def parse(text: str) -> Parsed:
    """Splits search text into its terms. Those with OR between them are alternatives."""
    parsed = Parsed()
    is_alternative = False
    spaced = _SPACED_FIELD.match(text)
    if spaced and fold(spaced[1]) in FIELDS:  # further on, it is more likely part of a title
        text = f"{spaced[1]}:{text[spaced.end() :]}"
    pieces = list(_PIECE.finditer(text))
    for place, piece in enumerate(pieces):
        is_between = bool(parsed.choices) and place < len(pieces) - 1
        if is_between and piece[0] in (*ALTERNATIVE, "AND"):
            is_alternative = piece[0] in ALTERNATIVE
        elif (term := _term(piece)).words or term.years:
            if is_alternative:
                parsed.choices[-1].append(term)
            else:
                parsed.choices.append([term])
            is_alternative = False
    return _with_years_apart(parsed.choices)


def _with_years_apart(choices: list[list[Term]]) -> Parsed:
    """Takes out the ranges of years that every match must be in, which may be of any length."""
    parsed = Parsed()
    for choice in choices:
        first = choice[0]
        if first.years and len(choice) == 1 and not first.is_excluded:
            parsed.years.append(first.years)
        else:
            parsed.choices.append(choice)
    listed = (term.years for choice in parsed.choices for term in choice if term.years)
    if sum(last - first for first, last in listed) > MAX_YEARS_LISTED:
        message = _("Beside OR or after a minus, years need both ends, and can span 300 at most.")
        raise filters.BadQuery("q", message)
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
    if name == "year" and re.match(r"[-.<>=]*[0-9]", text):
        return Term((), is_excluded=bool(piece["minus"]), years=_years_in(text))
    if name in ("", "year"):
        text = f"{piece['field'] or ''} {text}"
        name = ""
    found = tuple(words(text))
    is_prefix = text.rstrip(")").endswith("*") and bool(found) and len(found[-1]) >= MIN_PREFIX
    return Term(found, name, piece["plain"] is None, is_prefix, bool(piece["minus"]))


def _years_in(text: str) -> tuple[int, int]:
    """Returns the first and last year of a year, a range, or a comparison such as ">2018"."""
    if compared := _COMPARED_YEAR.fullmatch(text):
        sign, equals, year = compared.groups()
        step = 0 if equals else 1
        text = f"{int(year) + step:04}.." if sign == ">" else f"..{int(year) - step:04}"
    return filters.years_in(text, "q")


def _year_lexeme(year: int) -> str:
    return f"'{terms.filter_term('year', filters.written_year(year))}'"

"""Suggests another spelling for a search that found nothing.

The candidates are looked up in the search's own index, under its own filters. So a suggestion finds
something, and never reveals a word of a record that the searcher may not see.
"""

import re
from collections import Counter
from dataclasses import replace
from string import ascii_lowercase

from rapidfuzz.distance import DamerauLevenshtein

from apps.identifiers.text_normalising import fold
from apps.records.models import Record
from apps.search import query, syntax
from apps.search.matching import Matching
from apps.search.syntax import Term

MAX_WORDS = 8
MAX_CORRECTED = 2
RECORDS_READ = 50
# From this length on, a word may have two slips after its start.
LONG_WORD = 7
_SURE_START = 4
_WORD = re.compile(r"[^\W\d_]+(?![\w:])")


def suggestion(sought: query.Query, typed: str) -> str:
    """Returns the typed text with its unknown words corrected, or "" if that finds nothing too."""
    words = list(dict.fromkeys(syntax.sought_words(sought.all_choices)))
    if len(words) > MAX_WORDS:
        return ""
    unknown = [
        word
        for word in words
        if re.fullmatch("[a-z]{4,25}", word) and not _only(sought, [Term((word,))]).exists()
    ]
    if not 0 < len(unknown) <= MAX_CORRECTED:
        return ""
    corrections = {word: _nearest(sought, word) or word for word in unknown}
    corrected = _with_words_replaced(typed, corrections)
    found = replace(sought, phrases=[], choices=syntax.parse(corrected).choices).run(1).records
    return _with_accents_of(found[0], corrected, set(corrections.values())) if found else ""


def _nearest(sought: query.Query, word: str) -> str:
    """Returns the commonest indexed word that is a slip or two away from a word, or ""."""
    near = [Term((each,), is_quoted=True) for each in _one_slip_from(word)]
    searches = [(near, 1)]
    if len(word) >= LONG_WORD:
        searches.append(([Term((word[:_SURE_START],), is_prefix=True)], 2))
    for choice, slips in searches:
        rows = _only(sought, choice).some("tsvector_to_array(terms)", RECORDS_READ)
        for each, _count in Counter(each for (words,) in rows for each in words).most_common():
            distance = DamerauLevenshtein.distance(word, each, score_cutoff=slips)
            if distance <= slips and each.isalpha():
                return str(each)
    return ""


def _one_slip_from(word: str) -> list[str]:
    """Returns every word made by dropping, adding or changing a letter, or swapping two."""
    near = set()
    for place in range(len(word) + 1):
        start = word[:place]
        rest = word[place:]
        near |= {start + rest[1:], start + rest[1:2] + rest[:1] + rest[2:]}
        near |= {start + letter + rest[skip:] for letter in ascii_lowercase for skip in (0, 1)}
    return sorted(near - {word})


def _only(sought: query.Query, choice: list[Term]) -> Matching:
    """Returns a search's filters, with these alternatives in place of all its words."""
    return replace(sought, phrases=[], choices=[choice]).matching()


def _with_words_replaced(text: str, replacements: dict[str, str]) -> str:
    return _WORD.sub(lambda word: replacements.get(fold(word[0]), word[0]), text)


def _with_accents_of(record: Record, text: str, words: set[str]) -> str:
    """Spells some folded words of a text as a record's title, creators or search keys do."""
    document = record.document
    names = (each["name"] for each in document.get("creators", [])[:20])
    written = " ".join([record.title, *names, *document.get("search_terms", [])[:50]])
    spellings = {fold(each): each.lower() for each in re.findall(r"\w+", written[:5000])}
    return _with_words_replaced(text, {word: spellings.get(word, word) for word in words})

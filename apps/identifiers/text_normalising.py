"""Normalises text for comparing and searching, and makes text safe for XML."""

import re
import unicodedata
from typing import Literal

# The letters that Unicode does not take apart into a plain one and an accent.
_PLAIN_LETTERS = str.maketrans(
    {
        "ø": "o",
        "ł": "l",
        "đ": "d",
        "ð": "d",
        "ħ": "h",
        "\u0131": "i",
        "æ": "ae",
        "œ": "oe",
        "þ": "th",
    }
)
# The accents of Latin, Greek and Cyrillic, the optional vowels of Hebrew and Arabic, and what
# is invisible. The marks of other scripts are parts of their letters.
_IGNORED = re.compile(
    "[\u0300-\u036f\u0591-\u05bd\u05c1\u05c2\u0610-\u061a\u0640\u064b-\u065f\u00ad\u200b-\u200d]"
)
# Scripts that put no spaces between words, so each character is searched for as a word.
_UNSPACED = "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff\U00020000-\U0003ffff"
_MARKS_OF_INDIA = "\u0900-\u0963\u0966-\u0dff"
_WORD = re.compile(f"[{_UNSPACED}]|(?:[^\\W_{_UNSPACED}]|[{_MARKS_OF_INDIA}])+")
# No mark counts as a word's character, except two of half-width Japanese.
_MANY_MARKS = re.compile("((?:[^\\w\x00-\u02ff]|[\uff9e\uff9f]){30})")
_SORTED_QUICKLY = 200
_ASCII_WORD = re.compile("[a-z0-9]+")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def normalised(form: Literal["NFC", "NFKC", "NFKD"], text: str) -> str:
    """Normalises Unicode text as `unicodedata.normalize` does, but in linear time.

    Python sorts a letter's marks in quadratic time. No language has 30 on one letter, so in a long
    text a longer run is sorted 30 at a time. Unicode holds the result to be the same text.
    """
    if text.isascii():
        return text
    if len(text) <= _SORTED_QUICKLY:
        return unicodedata.normalize(form, text)
    return "".join(unicodedata.normalize(form, piece) for piece in _MANY_MARKS.split(text))


def fold(text: str) -> str:
    """Returns text in lower case and without accents, for comparing."""
    if text.isascii():
        return text.lower()
    plain = _IGNORED.sub("", normalised("NFKD", text)).casefold()
    return normalised("NFC", plain.translate(_PLAIN_LETTERS))


def words(text: str) -> list[str]:
    """Splits text into words, in lower case and without accents.

    In a script that has no spaces, such as Chinese, each character is a word.
    """
    folded = fold(text)
    return (_ASCII_WORD if folded.isascii() else _WORD).findall(folded)


def for_xml(text: str) -> str:
    """Replaces each character that XML does not allow with a space."""
    return _NOT_XML.sub(" ", text)

"""Finds a text file's encoding, and opens the file as text.

It goes by a byte order mark, then by the file being valid UTF-8, and last by a guess that the user
is told about.
"""

import codecs
import io
import re
from itertools import islice
from typing import IO

from django.utils.translation import gettext as _

from apps.formats.readers.entries import Choices, Survey

SAMPLE_BYTES = 2**20
MAX_RUNS = 2000
MAX_RUN_BYTES = 200
# Python has these among its encodings, but no file is saved in them.
NOT_FOR_FILES = ("punycode", "unicode-escape", "raw-unicode-escape")
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# If two code pages fit a file equally well, the earlier is taken.
CODE_PAGES = {
    "cp1252": "Windows-1252 (Western)",
    "mac_roman": "Mac OS Roman",
    "cp850": "DOS 850 (Western)",
    "cp1250": "Windows-1250 (Central European)",
    "cp1251": "Windows-1251 (Cyrillic)",
}
# Each encoding's name, and a pattern for the script that a text in it is sure to have.
EAST_ASIAN = {
    "cp932": ("Shift JIS (Japanese)", "[\u3041-\u30ff]{2}"),
    "euc_kr": ("EUC-KR (Korean)", "(?s)^(?!.*[\u4e00-\u9fff]).*[\uac00-\ud7a3]{2}"),
    "gb18030": ("GB 18030 (Chinese)", "[\u4e00-\u9fff]{2}"),
}
NAMES = {"utf-8": "UTF-8", "utf-16": "UTF-16", **CODE_PAGES}
NAMES |= {encoding: name for encoding, (name, _script) in EAST_ASIAN.items()}
_USUAL_LETTERS = set("áàâãäåçéèêëíîïñóôõöøúùüßąćčďęěłńőřśšťůűźżž")
_USUAL_SIGNS = set("\u00a0\u00a1\u00a7\u00a9\u00aa\u00ab\u00ae\u00b0\u00ba\u00bb\u00bf\u2013\u2014")
_USUAL_SIGNS |= set("\u2018\u201c\u201d\u2022\u2026\u20ac")
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([A-Za-z0-9._-]+)""")


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    """Handles a decoding error by reading the offending bytes as Windows-1252."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", errors="replace"), error.end


# For a file in UTF-8 into which a few lines of Windows-1252 were pasted.
codecs.register_error("as_windows_1252", _as_windows_1252)


def decoded(file: IO[bytes], choices: Choices, survey: Survey) -> IO[str]:
    """Opens a binary file as text, in the encoding that the user chose or else one detected."""
    encoding = choices.encoding or _marked(file) or _guessed(file, survey)
    file.seek(0)
    errors = "as_windows_1252" if encoding == "utf-8" else "replace"
    return io.TextIOWrapper(
        file, "utf-8-sig" if encoding == "utf-8" else encoding, errors, newline=""
    )


def _marked(file: IO[bytes]) -> str:
    """Returns the encoding that a file's byte order mark shows, or "" if there is no sign of one.

    UTF-16 without a mark is recognised by its pattern of zero bytes.
    """
    file.seek(0)
    start = file.read(4096)
    for mark, encoding in MARKS.items():
        if start.startswith(mark):
            return encoding
    even = start[::2].count(0)
    odd = start[1::2].count(0)
    if max(even, odd) > len(start) // 8 and min(even, odd) < max(even, odd) // 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return ""


def _guessed(file: IO[bytes], survey: Survey) -> str:
    """Returns the encoding of a file that has no byte order mark.

    That is UTF-8 if the file is mostly valid in it, or else what its XML declaration names, or else
    the most plausible code page. A guess adds a notice to the survey.
    """
    file.seek(0)
    declared = declared_by(file.read(200))
    file.seek(0)
    decoder = codecs.getincrementaldecoder("utf-8")("surrogateescape")
    good = 0
    bad = 0
    sample = b""
    while chunk := file.read(SAMPLE_BYTES):
        text = decoder.decode(chunk)
        if not text.isascii():
            faults = len(text) - len(text.encode(errors="ignore").decode())
            good += len(text) - len(text.encode("ascii", "ignore")) - faults
            bad += faults
            if faults and not sample:
                sample = chunk
    if not bad:
        return "utf-8"
    if good > bad:
        survey.notices.append(_("Some characters are not in UTF-8, and were read as Windows-1252."))
        return "utf-8"
    if declared:
        return declared
    found = re.finditer(rb"[A-Za-z]?[\x80-\xff]+[A-Za-z]?", sample)
    runs = [run[0][:MAX_RUN_BYTES] for run in islice(found, MAX_RUNS)]
    survey.encoding = max(CODE_PAGES, key=lambda page: _plausibility(runs, page))
    if _plausibility(runs, survey.encoding) < sum(map(len, runs)) / 4:
        survey.encoding = _east_asian(sample) or survey.encoding
    message = _("The file is not in UTF-8, so it was read as %s. Check its accented letters.")
    survey.notices.append(message % NAMES[survey.encoding])
    return survey.encoding


def _east_asian(sample: bytes) -> str:
    """Returns the Japanese, Korean or Chinese encoding that fits a sample of bytes, or ""."""
    for encoding, (_name, script) in EAST_ASIAN.items():
        text = sample.decode(encoding, errors="replace")
        if text.count("\ufffd") <= 2 and re.search(script, text[:20_000]):
            return encoding
    return ""


def declared_by(start: bytes) -> str:
    """Returns the code page that an XML declaration names, or "" if none, unknown or a UTF."""
    declared = _DECLARED.match(start)
    name = declared[1].decode() if declared else ""
    return name if name and is_known(name) and not name.lower().startswith("utf") else ""


def is_known(encoding: str) -> bool:
    """Tells whether Python has a text encoding of this name in which a file could be saved."""
    try:
        b"a".decode(encoding, errors="replace")
    except (LookupError, ValueError):
        return False
    return codecs.lookup(encoding).name not in NOT_FOR_FILES


def _plausibility(runs: list[bytes], code_page: str) -> int:
    """Scores how much a file's non-ASCII bytes look like parts of words in one code page.

    Each run is a stretch of such bytes, with the letter on either side. A higher score is better.
    """
    score = 0
    for run in runs:
        text = run.decode(code_page, errors="replace")
        foreign = [character for character in text if not character.isascii()]
        is_cased_oddly = bool(
            re.search("aA", "".join("aA"[c.isupper()] for c in text if c.isalpha()))
        )
        if all("\u0400" <= character <= "\u045f" for character in foreign):
            # No word mixes Cyrillic with Latin, and no Latin word has a long run of accents.
            score += len(foreign) if len(foreign) == len(text) > 2 and not is_cased_oddly else -1
        elif len(foreign) <= 3 and not is_cased_oddly:
            is_in_word = text[0].isascii() and text[-1].isascii()
            usual = (
                _USUAL_LETTERS | {"\u2019"} | (set("\u2013\u2014") if is_in_word else _USUAL_SIGNS)
            )
            score += sum(1 if character.lower() in usual else -1 for character in foreign)
        else:
            score -= len(foreign)
    return score

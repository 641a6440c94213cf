"""Turns the LaTeX in a BibTeX record's fields into plain text, at a bounded cost."""

import re
from functools import cache
from typing import Any

from pylatexenc import latex2text, latexwalker

from apps.formats.readers import limits

# pylatexenc is slow, and slower still on a long text.
MAX_CHARACTERS = 200_000
MAX_TOKENS_PER_CHARACTER = 5
MAX_GROWTH = 10
# A table's rows are each padded to the length of the longest.
MAX_TABLE_CHARACTERS = 1_000_000
# These commands are removed first: pylatexenc drops the text inside some, and trips on a link.
_WRAPPERS = re.compile(r"\\(?:text(?:tt|sf|up|normal)|[mh]box|url|href\{[^{}]*\})\s*(?=\{)")


class Converter:
    """Converts the LaTeX in one record's fields to plain text, within a budget for the record.

    LaTeX that cannot be converted is kept as it was written, and `has_kept_commands` is set.
    """

    def __init__(self) -> None:
        self.has_kept_commands = False
        self._characters_left = MAX_CHARACTERS

    def to_text(self, written: str) -> str:
        """Returns a field's LaTeX as one line of plain text. Raises OverLimit."""
        if "\\" in written:
            text = self._without_commands(written)
        else:
            text = written.replace("{", "").replace("}", "")
            text = text.replace("---", "\u2014").replace("--", "\u2013")
        return " ".join(text.split())

    def _without_commands(self, written: str) -> str:
        """Converts text that has LaTeX commands, or returns it unchanged if too long or faulty."""
        is_large_table = (
            "\\begin" in written and written.count("\\\\") * len(written) > MAX_TABLE_CHARACTERS
        )
        if len(written) <= self._characters_left and not is_large_table:
            self._characters_left -= len(written)
            try:
                return _converted(written)
            except RecursionError as error:
                raise limits.too_deep() from error
            except (AttributeError, LookupError, TypeError, ValueError):
                pass  # pylatexenc trips on a command that lacks its arguments
        self.has_kept_commands = True
        return written


class _Parser(latexwalker.LatexWalker):  # type: ignore[misc]
    """A LaTeX parser that raises OverLimit at deep nesting, or after reading too many tokens.

    Unclosed brackets would otherwise have a text parsed many times over.
    """

    def __init__(self, text: str) -> None:
        super().__init__(text, latex_context=_parsing_rules())
        self._tokens_left = MAX_TOKENS_PER_CHARACTER * (len(text) + 100)
        self._depth = 0

    def get_latex_nodes(self, *arguments: Any, **options: Any) -> Any:
        limits.check_depth(self._depth)
        self._depth += 1
        try:
            return super().get_latex_nodes(*arguments, **options)
        finally:
            self._depth -= 1

    def get_token(self, *arguments: Any, **options: Any) -> Any:
        self._tokens_left -= 1
        if self._tokens_left < 0:
            raise limits.too_deep()
        return super().get_token(*arguments, **options)


class _Writer(latex2text.LatexNodes2Text):  # type: ignore[misc]
    """Writes parsed LaTeX as plain text, and raises OverLimit if the text grows too much.

    Nested commands can multiply a text: each accent around another doubles it.
    """

    def __init__(self, length: int) -> None:
        super().__init__(latex_context=_writing_rules())
        self._longest = MAX_GROWTH * (length + 100)
        self._characters_left = MAX_GROWTH * self._longest

    def node_to_text(self, *arguments: Any, **options: Any) -> str:
        text: str = super().node_to_text(*arguments, **options)
        self._characters_left -= len(text) + 1
        if len(text) > self._longest or self._characters_left < 0:
            raise limits.too_deep()
        return text


def _converted(written: str) -> str:
    """Converts LaTeX to plain text with pylatexenc, within the limits on depth and growth."""
    # In a bibliography % and & are plain text, but LaTeX gives them a meaning, so escape them.
    source = re.sub(r"(?<!\\)([%&])", r"\\\1", _WRAPPERS.sub("", written))
    nodes = _Parser(source).get_latex_nodes()[0]
    return str(_Writer(len(source)).nodelist_to_text(nodes))


@cache
def _parsing_rules() -> Any:
    return latexwalker.get_default_latex_context_db()


@cache
def _writing_rules() -> Any:
    return latex2text.get_default_latex_context_db()

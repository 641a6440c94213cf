"""Parses XML a record at a time, mending common slips, and stops at a record that is too large."""

import html
import re
from collections.abc import Collection, Iterator
from typing import IO

from lxml import etree

from apps.formats.readers import limits
from apps.identifiers.text import for_xml

Element = etree._Element

CHUNK = 2**16
# A namespace is declared once, and then repeated in every record's payload.
MAX_NAMESPACE = 1000
_RESOURCE_LIMIT = 114  # libxml2's XML_ERR_RESOURCE_LIMIT
_DECLARATION = re.compile(r"^\s*<\?xml[^>]*>")
# What repositories write by mistake, and no XML parser takes.
_CONTROL_REFERENCE = re.compile(
    r"&#(?:0*(?:[0-8]|1[124-9]|2[0-9]|3[01])|x0*(?:[0-8bcef]|1[0-9a-f]));", re.I
)
# A lone ampersand, or one of HTML's entities.
_STRAY = re.compile(r"&(?!(?:amp|lt|gt|quot|apos|#[0-9]+|#x[0-9a-fA-F]+);)(?:[A-Za-z0-9]{2,10};)?")


def name_of(element: Element) -> str:
    return element.tag.rpartition("}")[2] if isinstance(element.tag, str) else ""


def elements(
    text: IO[str], records: Collection[str], others: Collection[str] = ()
) -> Iterator[Element]:
    """The elements of those names, as each ends. Raises OverLimit or XMLSyntaxError.

    The limits hold from the end of one of `records` to the end of the next. Once the caller moves
    on from a record, it is dropped with all that came before it.
    """
    record_tags = [f"{{*}}{name}" for name in records]
    parser = etree.XMLPullParser(
        ["end", "start-ns"],
        tag=[*record_tags, *(f"{{*}}{name}" for name in others)],
        resolve_entities=False,
        remove_comments=True,
    )
    size = _Size()
    holder = None  # of the last record, whose neighbours need no look at their ancestors
    for chunk in _chunks_then_end(text):
        size.add(chunk)
        _feed(parser, chunk)
        for element in _ended(parser):
            yield element
            if name_of(element) not in records:
                continue
            parent = element.getparent()
            if parent is not holder:
                if next(element.iterancestors(*record_tags), None) is not None:
                    continue
                holder = parent
                for ancestor in element.iterancestors():
                    _drop_before(ancestor)
            if size.characters:  # it began in an earlier chunk, so it may be large
                empty(element)
            element.clear()
            _drop_before(element)
            size = _Size()


def empty(element: Element) -> None:
    """Clears it from the inside out.

    To take out a branch that Python still refers to, lxml needs time by the square of its size.
    """
    for each in reversed(list(element.iter())):
        each.clear()


class _Size:
    """Of one record, counted in its text before the parser builds anything."""

    def __init__(self) -> None:
        self.characters = 0
        self._values = 0
        self._marks = "<="  # one for each tag, and one for each attribute

    def add(self, chunk: str) -> None:
        if "<!ELEMENT" in chunk:
            self._marks = "<=,|"  # and one for each name in a DTD's lists
        self.characters += len(chunk)
        self._values += sum(map(chunk.count, self._marks))
        limits.check_length(self.characters)
        limits.check_values(self._values)


def _feed(parser: "etree.XMLPullParser[Element]", chunk: str) -> None:
    """An empty chunk ends the file."""
    try:
        if chunk:
            parser.feed(chunk)
        else:
            parser.close()
    except etree.XMLSyntaxError as error:
        if "Excessive depth" in error.msg:
            raise limits.too_deep() from error
        if error.code == _RESOURCE_LIMIT:
            raise limits.too_long() from error
        raise


def _ended(parser: "etree.XMLPullParser[Element]") -> Iterator[Element]:
    for _event, found in parser.read_events():
        if isinstance(found, Element):
            yield found
        elif sum(map(len, found or ())) > MAX_NAMESPACE:
            raise limits.too_long()


def _drop_before(element: Element) -> None:
    if (parent := element.getparent()) is not None:
        while element.getprevious() is not None:
            if len(parent[0]):
                empty(parent[0])
            del parent[0]


def _chunks_then_end(text: IO[str]) -> Iterator[str]:
    # The text is decoded already, so what it declares no longer holds.
    chunk = _DECLARATION.sub("", text.read(CHUNK)).lstrip()
    in_cdata = False
    while chunk:
        following = text.read(CHUNK)
        # No reference or mark may be cut in two.
        if following and (at := max(chunk.rfind(each, -12) for each in ("&", "<", "]]"))) > 0:
            following = chunk[at:] + following
            chunk = chunk[:at]
        pieces = []
        for piece in re.split(r"(<!\[CDATA\[|\]\]>)", for_xml(chunk)):
            in_cdata = {"<![CDATA[": True, "]]>": False}.get(piece, in_cdata)
            pieces.append(piece if in_cdata else _mended(piece))
        yield "".join(pieces)
        chunk = following
    yield ""


def _mended(piece: str) -> str:
    return _STRAY.sub(_escaped, _CONTROL_REFERENCE.sub(" ", piece))


def _escaped(stray: re.Match[str]) -> str:
    return html.escape(html.unescape(stray[0]))

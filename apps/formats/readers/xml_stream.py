"""Parses XML a record at a time, mending common slips, and stops at a record that is too large."""

import html
import re
from collections.abc import Collection, Iterator
from typing import IO

from lxml import etree

from apps.formats.readers import limits
from apps.identifiers.text_normalising import for_xml

Element = etree._Element

CHUNK = 2**16
# A namespace is declared once, and then repeated in every record's payload.
MAX_NAMESPACE = 1000
_RESOURCE_LIMIT = 114  # libxml2's XML_ERR_RESOURCE_LIMIT
_DECLARATION = re.compile(r"^\s*<\?xml[^>]*>")
# A reference to a control character, which repositories write by mistake and no XML parser takes.
_CONTROL_REFERENCE = re.compile(
    r"&#(?:0*(?:[0-8]|1[124-9]|2[0-9]|3[01])|x0*(?:[0-8bcef]|1[0-9a-f]));", re.I
)
# A lone ampersand, or one of HTML's entities.
_STRAY = re.compile(r"&(?!(?:amp|lt|gt|quot|apos|#[0-9]+|#x[0-9a-fA-F]+);)(?:[A-Za-z0-9]{2,10};)?")


def name_of(element: Element) -> str:
    """Returns an XML element's tag without its namespace, or "" if the node is not an element."""
    return element.tag.rpartition("}")[2] if isinstance(element.tag, str) else ""


def elements(
    text: IO[str], records: Collection[str], others: Collection[str] = ()
) -> Iterator[Element]:
    """Yields the XML elements named in `records` or `others`, as each one ends.

    The size limits hold from the end of one of `records` to the end of the next. Once the caller
    moves on from a record, it is dropped with all that came before it. Raises OverLimit or
    XMLSyntaxError.
    """
    record_tags = [f"{{*}}{name}" for name in records]
    parser = etree.XMLPullParser(
        ["end", "start-ns"],
        tag=[*record_tags, *(f"{{*}}{name}" for name in others)],
        resolve_entities=False,
        remove_comments=True,
    )
    size = _Size()
    holder = None  # the last record's parent, whose other records need no look at their ancestors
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
    """Clears an XML element and all its descendants, from the inside out.

    To take out a branch that Python still refers to, lxml needs time by the square of its size.
    """
    for each in reversed(list(element.iter())):
        each.clear()


class _Size:
    """Measures one XML record from its text, to refuse a large one before the parser builds it."""

    def __init__(self) -> None:
        self.characters = 0
        self._values = 0
        self._marks = "<="  # one for each tag, and one for each attribute

    def add(self, chunk: str) -> None:
        """Counts a chunk of XML towards the record's size, and refuses a record too big."""
        if "<!ELEMENT" in chunk:
            self._marks = "<=,|"  # and one for each name in a DTD's lists
        self.characters += len(chunk)
        self._values += sum(map(chunk.count, self._marks))
        limits.check_length(self.characters)
        limits.check_values(self._values)


def _feed(parser: "etree.XMLPullParser[Element]", chunk: str) -> None:
    """Gives the XML parser a chunk, or ends the file if the chunk is empty.

    An error for one of libxml2's own limits is raised as OverLimit.
    """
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
    """Yields the elements that the parser has just finished. Refuses an overlong namespace."""
    for _event, found in parser.read_events():
        if isinstance(found, Element):
            yield found
        elif sum(map(len, found or ())) > MAX_NAMESPACE:
            raise limits.too_long()


def _drop_before(element: Element) -> None:
    """Removes an XML element's earlier siblings from the tree, to free their memory."""
    if (parent := element.getparent()) is not None:
        while element.getprevious() is not None:
            if len(parent[0]):
                empty(parent[0])
            del parent[0]


def _chunks_then_end(text: IO[str]) -> Iterator[str]:
    """Yields an XML text in chunks, with common mistakes repaired, and then "" to mark the end."""
    # The text is decoded already, so the encoding that it declares no longer holds.
    chunk = _DECLARATION.sub("", text.read(CHUNK)).lstrip()
    in_cdata = False
    while chunk:
        following = text.read(CHUNK)
        # No reference or mark may be cut in two.
        at = max(chunk.rfind(each, -12) for each in ("&", "<", "]]"))
        if following and at > 0:
            following = chunk[at:] + following
            chunk = chunk[:at]
        pieces = []
        for piece in re.split(r"(<!\[CDATA\[|\]\]>)", for_xml(chunk)):
            if piece == "<![CDATA[":
                in_cdata = True
            elif piece == "]]>":
                in_cdata = False
            pieces.append(piece if in_cdata else _mended(piece))
        yield "".join(pieces)
        chunk = following
    yield ""


def _mended(piece: str) -> str:
    """Replaces references to control characters in XML, and fixes lone "&" and HTML entities."""
    return _STRAY.sub(_escaped, _CONTROL_REFERENCE.sub(" ", piece))


def _escaped(stray: re.Match[str]) -> str:
    """Returns a matched lone ampersand or HTML entity in a form that XML accepts."""
    return html.escape(html.unescape(stray[0]))

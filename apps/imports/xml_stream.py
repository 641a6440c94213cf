"""Parses XML a record at a time, mending common slips, and stops at a record that is too large."""

import html
import re
from collections.abc import Collection, Iterator
from typing import IO

from lxml import etree

from apps.identifiers.text import for_xml
from apps.imports import limits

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
    characters = 0
    tags_and_attributes = 0
    for chunk in _chunks_then_end(text):
        characters += len(chunk)
        tags_and_attributes += chunk.count("<") + chunk.count("=")
        limits.check_length(characters)
        limits.check_values(tags_and_attributes)
        _feed(parser, chunk)
        for element in _ended(parser):
            yield element
            if name_of(element) in records and not any(
                True for _outer in element.iterancestors(*record_tags)
            ):
                _drop_up_to(element)
                characters = 0
                tags_and_attributes = 0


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


def _drop_up_to(element: Element) -> None:
    element.clear()
    while (parent := element.getparent()) is not None:
        while element.getprevious() is not None:
            del parent[0]
        element = parent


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

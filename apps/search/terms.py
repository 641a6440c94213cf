"""Writes a record's search terms as a PostgreSQL tsvector.

They are made here and not by PostgreSQL's parser, whose idea of a letter depends on its locale.
"""

import json
import re
import sys
from collections.abc import Hashable, Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from typing import Any

from django.conf import settings
from django.utils import translation
from lxml import etree

from apps.accounts.wallet_addresses import fingerprint
from apps.identifiers.text_normalising import fold, for_xml, words
from apps.records import documents, licences
from apps.records.documents import Document
from apps.records.models import Record
from apps.search import facet_values, identifier_keys

MAX_WORD = 60
# PostgreSQL's limits are 16,383 positions and 1 MB.
MAX_WORDS = 8000
MAX_BYTES = 1_000_000
MAX_PAYLOAD = 200_000
BY_FIELD = ("resource_type", "resource_subtype", "schema", "mime_type")
# The words of these fields are indexed a second time, after a mark that no word can start with.
FIELD_MARKS = {"creator": "@", "keyword": "#"}
_REFERENCE = re.compile("&#(?:x([0-9a-fA-F]{1,12})|([0-9]{1,12}));")
_REFERENCES = re.compile(f"(?:{_REFERENCE.pattern})+")


def vector(record: Record, authority: int, signers: Iterable[str] = ()) -> str:
    """Returns a record's tsvector as text: its weighted words, and a term for each filter.

    `signers` are the wallets that signed its earlier versions.
    """
    document = documents.understood(record.document)
    lexemes = []
    count = 0
    for weight, mark, text in _marked_texts(document):
        for word in words(text)[: max(MAX_WORDS - count, 0)] if text else ():
            count += 1
            lexemes.append(f"'{word[:MAX_WORD]}':{count}{weight}")  # PostgreSQL merges repeats
            if mark:
                lexemes.append(f"'{mark}{word[:MAX_WORD]}':{count}")
        count += 1  # a gap, so that no phrase runs from one value into the next
    if len(lexemes) > MAX_WORDS // 2 and len("".join(lexemes).encode()) > MAX_BYTES:
        del lexemes[MAX_WORDS // 2 :]  # so many fit even at four bytes a letter
    values = (*_of_record(record, authority, signers), *_of_document(record, document))
    filters = (f"'{filter_term(name, value)}'" for name, value in values if value)
    return " ".join([*lexemes, *filters])


@lru_cache(maxsize=1024)
def filter_term(name: str, value: Hashable) -> str:
    """Returns the search term that stands for a filter's value, such as the year 2021.

    No word can look like such a term, so the one index serves words and filters alike.
    """
    if name == "missing":  # most records have several of these, so they are short
        return f"=-{value}"
    text = fold(str(value)).strip()
    key = identifier_keys.hashed(
        name, text.partition(";")[0].strip() if name == "mime_type" else text
    )
    return f"={key % 2**64:x}"


def _of_record(
    record: Record, authority: int, signers: Iterable[str]
) -> Iterator[tuple[str, Hashable]]:
    """Yields the name and value of each filter that a record passes, whatever its document."""
    yield "status", record.status_name
    yield "section", record.section_id
    yield "authority", authority
    yield "owner", record.owner
    yield "owner", _short_key(record.owner)
    yield from (("signer", _short_key(each)) for each in {record.owner, record.signer, *signers})


_short_key = lru_cache(maxsize=1024)(fingerprint)


def _of_document(record: Record, document: Document) -> Iterator[tuple[str, Hashable]]:
    """Yields the name and value of each filter that a document passes, such as its year."""
    values = facet_values.of(document)
    yield from values.items()
    yield "resource_subtype", facet_values.BROADER.get(values["resource_subtype"])
    yield "language", facet_values.standard("language", document.get("language", ""))
    yield from ((name, document.get(name)) for name in ("schema", "mime_type"))
    if not record.is_withheld:
        yield from (("missing", letter) for letter in facet_values.missing(document))


def _marked_texts(document: Document) -> Iterator[tuple[str, str, str]]:
    """Yields each searchable text of a document, the weightiest first.

    Before each come its weight, A to D, and the mark of its field if that has one.
    """
    in_each_language = [document, *document.get("translations", [])]
    yield from (("A", "", each.get("title", "")) for each in in_each_language)
    yield from (("A", "", each) for each in document.get("other_titles", []))
    keywords = (term for each in in_each_language for term in each.get("search_terms", []))
    yield from (("B", FIELD_MARKS["keyword"], each) for each in keywords)
    yield from (
        ("B", FIELD_MARKS["creator"], each["name"]) for each in document.get("creators", [])
    )
    yield from ((weight, "", text) for weight, text in _lighter_texts(document))


def _lighter_texts(document: Document) -> Iterator[tuple[str, str]]:
    """Yields the texts of weights C and D, each after its weight."""
    in_each_language = [document, *document.get("translations", [])]
    yield from (("C", each["name"]) for each in document.get("contributors", []))
    agents = (*document.get("creators", []), *document.get("contributors", []))
    affiliations = dict.fromkeys(each.get("affiliation", {}).get("name", "") for each in agents)
    yield from (("C", name) for name in affiliations if name)
    yield "C", document.get("container", {}).get("title", "")
    yield from (("C", text) for text in _degree_and_funding(document) if text)
    yield from (("D", document.get(name, "")) for name in ("publisher", "extent"))
    yield from (("D", name) for name in _licence_names(document))
    yield from (("D", each.get("description", "")) for each in in_each_language)
    yield from (("D", each) for each in _payload_texts(document.get("payload", "")))


def _degree_and_funding(document: Document) -> Iterator[str]:
    degree = document.get("degree", {})
    yield degree.get("name", "")
    yield degree.get("programme", "")
    yield degree.get("institution", {}).get("name", "")
    for grant in document.get("funding", []):
        yield grant.get("funder", {}).get("name", "")
        yield grant.get("award", "")


def _licence_names(document: Document) -> tuple[str, ...]:
    """Returns a document's licence by its SPDX id, and by name in all the portal's languages."""
    name = "license" if "license" in document else "rights"
    text = document.get(name, "")
    return _names_of_licence(name, text[: licences.MAX_NAME_LENGTH + 1]) if text else ()


@lru_cache(maxsize=1024)
def _names_of_licence(field: str, text: str) -> tuple[str, ...]:
    names = []
    for language, _language_name in settings.LANGUAGES:
        with translation.override(language):
            if licence := licences.of({field: text}):
                names += [licence.spdx_id, licence.name]
    return tuple(dict.fromkeys(filter(None, names)))


def _payload_texts(payload: str) -> Iterator[str]:
    """Yields the values of a JSON payload or the text of an XML one, without names and tags."""
    text = payload.lstrip("\ufeff \t\r\n")
    if text.startswith("<"):
        yield from _xml_texts(text[:MAX_PAYLOAD])
    elif text.startswith(("{", "[")):
        try:
            yield from _values(json.loads(text, parse_int=str, parse_float=str))
        except (ValueError, RecursionError):
            return


def _xml_texts(text: str) -> Iterator[str]:
    """Yields the text in an XML document, as far as it can be read if it is malformed."""
    parser = etree.XMLParser(
        encoding="utf-8", recover=True, resolve_entities=False, remove_comments=True
    )
    # A recovering parser would keep a reference to half a character, which no text can hold.
    mended = _REFERENCES.sub(_with_halves_joined, text)
    with suppress(etree.XMLSyntaxError, UnicodeDecodeError):
        if (tree := etree.fromstring(mended.encode(), parser)) is not None:
            yield from (each for each in map(str, tree.itertext()) if not each.isspace())


def _with_halves_joined(references: re.Match[str]) -> str:
    """Rewrites a run of XML character references, joining surrogate pairs into whole characters.

    Java's and .NET's writers give such references as if they were UTF-16.
    """
    numbers = (
        int(hexadecimal, 16) if hexadecimal else int(decimal)
        for hexadecimal, decimal in _REFERENCE.findall(references[0])
    )
    halves = "".join(chr(number) if number <= sys.maxunicode else " " for number in numbers)
    whole = halves.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "replace")
    return "".join(f"&#{ord(character)};" for character in for_xml(whole))


def _values(value: Any) -> Iterator[str]:
    """Yields every string value in nested JSON, in order."""
    waiting = [value]
    while waiting:
        value = waiting.pop()
        if isinstance(value, str):
            yield value
        elif isinstance(value, dict | list):
            waiting += reversed(value.values() if isinstance(value, dict) else value)

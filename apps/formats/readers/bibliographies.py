"""Reads BibTeX, RIS and CSL-JSON, a record at a time so that one fault spoils only one record."""

import logging
import re
from collections.abc import Iterator
from typing import IO, Any

from django.utils.translation import gettext as _

from apps.formats.readers import limits, lines, name_lists
from apps.formats.readers.document_builder import Description, mended
from apps.formats.readers.entries import Entry, OverLimit, guarded
from apps.records.documents import MAX_RAW_SIZE

# Each table maps a format's own field names to import targets (see `columns.TARGETS`).
BIBTEX = {
    "title": "title",
    "subtitle": "other_titles",
    "url": "url",
    "abstract": "description",
    **dict.fromkeys(["journal", "journaltitle", "booktitle"], "container_title"),
    **dict.fromkeys(["publisher", "school", "institution", "organization"], "publisher"),
    "volume": "volume",
    "number": "issue",
    "issue": "issue",
    "pages": "pages",
    "date": "issued",
    "doi": "DOI",
    "isbn": "ISBN",
    "issn": "ISSN",
    "pmid": "PMID",
    "copyright": "rights",
}
RIS = {
    "TY": "genre",
    "TI": "title",
    "T1": "title",
    "TT": "other_titles",
    "X1": "other_titles",
    "AU": "creators",
    "A1": "creators",
    "A2": "editors",
    "ED": "editors",
    "A4": "contributors",
    **dict.fromkeys(["T2", "JF", "JO", "BT", "JA"], "container_title"),
    **dict.fromkeys(["PY", "Y1", "DA"], "issued"),
    "VL": "volume",
    "IS": "issue",
    "SP": "first_page",
    "EP": "last_page",
    "LA": "language",
    "PB": "publisher",
    "PU": "publisher",
    "AB": "description",
    "N2": "description",
    "KW": "search_terms",
    "DO": "DOI",
    "SN": "ISSN",
    "UR": "url",
    "ID": "source_id",
    "AN": "source_id",
}
CSL = {
    "id": "source_id",
    "type": "genre",
    "title": "title",
    "container-title": "container_title",
    "volume": "volume",
    "issue": "issue",
    "page": "pages",
    "publisher": "publisher",
    "abstract": "description",
    "language": "language",
    "URL": "url",
    **{scheme: scheme for scheme in ("DOI", "ISBN", "ISSN", "PMID", "PMCID")},
}
CSL_AGENTS = {
    "author": "creators",
    "editor": "editors",
    "contributor": "contributors",
    "translator": "contributors",
}
BIBTEX_START = re.compile(r"\s*@\s*(\w+)\s*[{(]")
RIS_START = re.compile(r"\s?TY\s{1,3}-")
RIS_TAG = re.compile(r"\s?([A-Z][A-Z0-9])\s{1,3}[-\u2013](?:\s+|$)(.*)")
# Where `str.splitlines` ends a line.
_LINE_END = re.compile("\r\n?|[\n\v\f\x1c-\x1e\x85\u2028\u2029]")
# bibtexparser stops at each of these.
_BIBTEX_MARKS = '{}",=@\n'
# An "and" inside braces is part of an organisation's name, so the first pattern steps over it.
_BRACED_OR_AND = re.compile(r"(?<![^{}])[^{}]*+\}|(?P<and>(?<!\s)\s++and\s++)", re.I)

# bibtexparser logs each record that it cannot parse, which we report ourselves.
logging.getLogger("bibtexparser").setLevel(logging.CRITICAL)


class _Macros:
    """Keeps a BibTeX file's @string definitions, and limits how much they may lengthen the file."""

    def __init__(self) -> None:
        self._definitions: dict[str, str] = {}
        self._allowance = limits.MAX_RECORD_CHARACTERS

    def define(self, block: str) -> None:
        """Stores an @string block under the name that it defines."""
        name = re.split(r"[{(=\s]+", block.strip().lower(), maxsplit=2)[1]
        self._definitions[name] = block

    def put_before(self, block: str) -> str:
        """Returns a BibTeX block with the @string definitions that it uses put before it.

        Raises OverLimit if they would expand to too much text.
        """
        names = re.findall(r"=\s*([^\s,{}\"#]+)", block.lower())
        uses = [self._definitions[name] for name in names if name in self._definitions]
        self._allowance += 100 * len(block)
        self._spend(sum(map(len, uses)))
        definitions = dict.fromkeys(uses)
        text = "".join(definitions) + block
        # An @string that does not start a line was never stored, and any name may refer to it.
        if text.lower().count("@string") > len(definitions):
            self._spend(len(names) * len(text))
        return text

    def _spend(self, characters: int) -> None:
        """Takes characters from the allowance for expanding macros, or raises OverLimit."""
        if characters > min(self._allowance, limits.MAX_RECORD_CHARACTERS):
            raise limits.too_long()
        self._allowance -= characters


def bibtex(text: IO[str]) -> Iterator[Entry]:
    """Yields an entry for each record of a BibTeX file. A malformed record's entry has an error."""
    number = 0
    macros = _Macros()
    for block in lines.records(text, BIBTEX_START):
        kind = BIBTEX_START.match(block)[1].lower()  # type: ignore[index]
        if kind == "string":
            macros.define(block)
        elif kind not in ("comment", "preamble"):
            try:
                records = _parsed_bibtex(block, macros)
            except OverLimit as error:
                number += 1
                yield Entry(number, error=str(error))
                continue
            for record in records or [None]:
                number += 1
                yield guarded(_of_bibtex, number, record) if record else _malformed(number)


def ris(text: IO[str]) -> Iterator[Entry]:
    """Yields an entry for each record of a RIS file.

    No library is used: RIS has one tag to a line, and rispy drops the tags that it does not know.
    """
    for number, block in enumerate(lines.records(text, RIS_START), start=1):
        yield guarded(_of_ris, number, block)


def of_csl(number: int, item: dict[str, Any]) -> Entry:
    """Converts one CSL-JSON item into an entry."""
    description = Description(number)
    for name, target in CSL.items():
        for value in _listed(item.get(name)):
            is_several = target in ("ISBN", "ISSN") and isinstance(value, str)
            description.add(
                target,
                *(limits.split(r"[;,]\s*|\s(?=[0-9X-]{9})", value) if is_several else [value]),
            )
    for name, target in CSL_AGENTS.items():
        for agent in _listed(item.get(name)):
            description.add(target, _with_orcid(agent) if isinstance(agent, dict) else agent)
    if isinstance(keywords := item.get("keyword"), str):
        description.add("search_terms", *_keywords(keywords))
    issued = item.get("issued")
    if isinstance(issued, dict):
        parts = next(iter(_listed(issued.get("date-parts"))), None)
        numbers = [str(part) for part in _listed(parts) if part]
        description.add("issued", "-".join(numbers), issued.get("raw"), issued.get("literal"))
    else:
        description.add("issued", issued)
    return description.finish()


def _of_ris(number: int, block: str) -> Entry:
    """Converts the text of one RIS record into an entry."""
    limits.check_length(len(block))
    tags: dict[str, list[list[str]]] = {}  # the lines of each of a tag's values
    tag = ""
    is_short = len(block) < limits.MAX_VALUES
    for line in block.splitlines() if is_short else limits.split(_LINE_END, block):
        if match := RIS_TAG.match(line):
            tag = match[1]
            tags.setdefault(tag, []).append([match[2].strip()])
        elif tag in ("KW", "UR", "AU"):
            tags[tag].append([line.strip()])
        elif tag:
            tags[tag][-1].append(line.strip())
    description = Description(number)
    if not tags.keys() & {"TI", "T1"}:
        tags["TI"] = tags.pop("BT", [])
    for tag, target in RIS.items():
        for value in map(" ".join, tags.get(tag, [])):
            is_several = tag in ("KW", "SN", "UR")
            description.add(target, *(limits.split(r";\s+", value) if is_several else [value]))
    return description.finish()


def _parsed_bibtex(block: str, macros: _Macros) -> list[Any]:
    """Parses a block of BibTeX and returns its records, usually one. Raises OverLimit."""
    from bibtexparser.entrypoint import parse_string

    _check_bibtex(block)
    text = macros.put_before(block)
    _check_bibtex(text)
    if len(text) > limits.MAX_VALUES:
        # After an "@", bibtexparser needs much memory for each space. `mended` would drop them.
        text = re.sub("[ \t]{100,}", "   ", text)
    library = parse_string(text)
    # A field that is given twice fails the record, which can be read all the same.
    lenient = [getattr(each, "ignore_error_block", None) for each in library.failed_blocks]
    return [each for each in (*library.entries, *lenient) if hasattr(each, "fields")]


def _check_bibtex(text: str) -> None:
    """Raises OverLimit if BibTeX text is too long, or has too many delimiters, to parse cheaply."""
    limits.check_length(len(text))
    if len(text) > limits.MAX_VALUES:
        limits.check_values(sum(map(text.count, _BIBTEX_MARKS)))


def _malformed(number: int) -> Entry:
    """Returns an entry whose error says that the BibTeX record is malformed."""
    fault = _("This BibTeX record is malformed. Look for a brace without its partner.")
    return Entry(number, error=fault)


def _of_bibtex(number: int, record: Any) -> Entry:
    """Converts one parsed BibTeX record into an entry, turning its LaTeX into plain text."""
    from apps.formats.readers.latex import Converter  # slow to import, and seldom needed

    written = {each.key.lower(): each.value for each in reversed(record.fields)}
    latex = Converter()

    def field(name: str) -> str:
        text = mended(str(written[name])) if name in written else ""
        if len(text) > MAX_RAW_SIZE:
            raise limits.too_long()
        return text

    description = Description(number)
    description.add("source_id", record.key)
    description.add("genre", record.entry_type)
    for name, target in BIBTEX.items():
        text = field(name)
        if name in ("url", "doi"):
            description.add(
                target, *limits.split(r"\s(?=https?://)", re.sub(r"\\url|[\\{}]", "", text))
            )
        else:
            plain = latex.to_text(text.replace("--", "-") if name == "pages" else text)
            description.add(
                target, *(limits.split("[;,] ", plain) if name in ("isbn", "issn") else [plain])
            )
    for name, target in (("author", "creators"), ("editor", "editors")):
        for each in _bibtex_names(field(name)):
            listed = (
                [each] if each.startswith("{") and each.endswith("}") else name_lists.split(each)
            )
            description.add(target, *(latex.to_text(one) for one in listed if one != "others"))
    description.add("search_terms", *_keywords(latex.to_text(field("keywords"))))
    description.add("language", latex.to_text(field("language")).partition(",")[0])
    description.add("identifiers", field("crossref"))  # where SciELO puts the DOI
    year = latex.to_text(field("year"))
    month = latex.to_text(field("month"))
    description.add("issued", year, year and month and f"{year} {month}")
    if latex.has_kept_commands:
        note = _("Some of its LaTeX is too long or faulty, so it was kept as it is written.")
        description.entry.notes.append(note)
    return description.finish()


def _bibtex_names(text: str) -> list[str]:
    """Splits a BibTeX list of names at each "and" that is outside braces."""
    names = []
    start = 0
    for match in _BRACED_OR_AND.finditer(text):
        if match["and"]:
            names.append(text[start : match.start()])
            limits.check_values(len(names))
            start = match.end()
    return [*names, text[start:]]


def _keywords(text: str) -> list[str]:
    """Splits a list of keywords at semicolons or, if it has none, at commas."""
    return limits.split(";" if ";" in text else ",", text)


def _with_orcid(agent: dict[str, Any]) -> str:
    """Returns a CSL author's name as text, followed by the ORCID iD if there is one."""
    return f"{csl_name(agent)} {agent['ORCID'] if isinstance(agent.get('ORCID'), str) else ''}"


def csl_name(agent: dict[str, Any]) -> str:
    """Returns a CSL name object as text: its literal name, or else "Family, Given"."""

    def joined(*names: str) -> str:
        return " ".join(agent[name] for name in names if isinstance(agent.get(name), str))

    parts = [
        joined("non-dropping-particle", "family"),
        joined("given", "dropping-particle", "suffix"),
    ]
    return joined("literal") or joined("name") or ", ".join(filter(None, parts))


def _listed(value: Any) -> list[Any]:
    """Returns a list as it is, and wraps any other value in a list."""
    return value if isinstance(value, list) else [value]

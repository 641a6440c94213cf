"""Recognises and normalises persistent identifiers, such as DOIs and ISBNs, as people type them."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from urllib.parse import quote, unquote

from apps.identifiers import ark

MAX_LENGTH = 4000
BRACKETS = ("()", "[]", "<>")
CROCKFORD = "0123456789abcdefghjkmnpqrstvwxyz"


class UnrecognisedPid(ValueError):
    pass


class WrongCheckDigit(ValueError):
    def __init__(self, schema: str) -> None:
        self.schema = schema


@dataclass(frozen=True)
class Pid:
    """A persistent identifier: the name of its schema, such as "DOI", and its value."""

    schema: str
    value: str

    @property
    def key(self) -> str:
        """Returns the value for comparing identifiers: in lower case if the schema ignores case."""
        scheme = _SCHEMES.get(self.schema.lower())
        return self.value.lower() if scheme and scheme.ignores_case else self.value

    @property
    def url(self) -> str:
        """Returns the identifier's URL at its schema's resolver, or "" if the schema has none."""
        scheme = _SCHEMES.get(self.schema.lower())
        if not scheme or not scheme.resolver:
            return ""
        # An ARK is stored with its percent-encoding; every other value is plain text.
        return scheme.resolver + quote(self.value, safe="/:;()%" if scheme is _ARK else "/:;()")


@dataclass(frozen=True)
class _Scheme:
    """The rules by which one kind of identifier is recognised, normalised, checked and resolved."""

    name: str
    marks: str
    """A pattern for the labels and resolver addresses that can precede a value, such as "doi:"."""
    shape: str
    """A pattern for the bare value."""
    resolver: str = ""
    tidy: Callable[[str], str] = str
    is_valid: Callable[[str], object] = bool
    ignores_case: bool = False
    needs_mark: bool = False
    """Whether a value is recognised only after its label or resolver address."""

    def unmarked(self, text: str) -> str | None:
        """Returns `text` without this scheme's label or resolver, or None if it has neither."""
        mark = re.match(rf"(?:https?://)?(?:www\.)?(?:{self.marks})[\s:=]*", text, re.IGNORECASE)
        if not mark:
            return None
        rest = text[mark.end() :]
        return unquote(rest).rstrip("/") if "/" in mark[0] else rest

    def fits(self, text: str) -> bool:
        """Tells whether a bare value has this scheme's shape, without testing its check digit."""
        # Decoding a resolver's URL can bring in any character.
        return text.isprintable() and bool(re.fullmatch(self.shape, text, re.I | re.ASCII))

    def read(self, text: str) -> Pid:
        """Returns a bare value as a normalised Pid. Raises UnrecognisedPid or WrongCheckDigit."""
        if not self.fits(text):
            raise UnrecognisedPid(text)
        value = self.tidy(text)
        if not self.is_valid(value):
            raise WrongCheckDigit(self.name)
        return Pid(self.name, value)


def _compact(text: str) -> str:
    """Returns a value in capitals, without hyphens or spaces."""
    return re.sub(r"[-\s]", "", text).upper()


def _in_fours(text: str) -> str:
    """Returns a value in groups of four characters joined by hyphens, as in an ISSN or ORCID iD."""
    return "-".join(re.findall("....", _compact(text)))


def _checked_by(function: str) -> Callable[[str], object]:
    """Returns a validator that calls the named idutils function, importing idutils on first use.

    idutils takes half a second to import, which every process would otherwise wait for at its
    start.
    """
    return lambda value: getattr(import_module("idutils"), function)(value)


def _is_ror(value: str) -> bool:
    """Tells whether the last two digits of a ROR ID are its right checksum."""
    number = 0
    for char in value[:7]:
        number = number * 32 + CROCKFORD.index(char)
    return int(value[7:]) == 98 - number * 100 % 97


def _tidy_ark(text: str) -> str:
    try:
        return str(ark.parse(text))
    except ark.InvalidArk as error:
        raise UnrecognisedPid(text) from error


_ARK = _Scheme(
    "ARK", r"ark\s(?=\s*ark:)", r"(?:\S*/)?ark:/?[^/]+/[^/].*", "https://n2t.net/", _tidy_ark
)
# In the order in which a bare value is tried.
_SCHEMES = {
    scheme.name.lower(): scheme
    for scheme in (
        _Scheme(
            "DOI",
            r"(?:doi[\s:]*(?:https?://)?)?(?:dx\.)?doi\.org/|(?:info:|urn:)?doi[\s:/]",
            r"10\.[0-9]{4,9}(?:\.[0-9]+)*/\S+",
            "https://doi.org/",
            ignores_case=True,
        ),
        _ARK,
        _Scheme(
            "ORCID",
            r"orcid\.org/(?:my-orcid\?orcid=)?|orcid(?: id)?\b",
            r"(?:[0-9]{4}[- ]?){3}[0-9]{3}[0-9x]",
            "https://orcid.org/",
            _in_fours,
            _checked_by("is_isni"),  # the same check digit, without idutils' list of ORCID ranges
        ),
        _Scheme(
            "ROR",
            r"ror\.org/|ror(?: id)?\b",
            f"0[{CROCKFORD}]{{6}}[0-9]{{2}}",
            "https://ror.org/",
            str.lower,
            _is_ror,
        ),
        _Scheme(
            "ISSN",
            r"(?:urn:)?[ep]?-?issn\b",
            "[0-9]{4}-?[0-9]{3}[0-9x]",
            "https://portal.issn.org/resource/ISSN/",
            _in_fours,
            _checked_by("is_issn"),
        ),
        _Scheme(
            "ISBN",
            r"(?:urn:)?isbn(?:-1[03])?\b",
            "(?:97[89][- ]?)?(?:[0-9][- ]?){9}[0-9x]",
            "",
            _compact,
            _checked_by("is_isbn"),
        ),
        _Scheme(
            "arXiv",
            r"arxiv\.org/(?:abs|pdf)/|arxiv\b",
            r"(?:[0-9]{4}\.[0-9]{4,5}|[a-z-]+(?:\.[a-z]{2})?/[0-9]{7})(?:v[0-9]+)?",
            "https://arxiv.org/abs/",
            needs_mark=True,
        ),
        _Scheme(
            "PMID",
            r"pubmed\.ncbi\.nlm\.nih\.gov/|pmid\b",
            "[0-9]{1,9}",
            "https://pubmed.ncbi.nlm.nih.gov/",
            needs_mark=True,
        ),
        _Scheme(
            "PMCID", r"pmcid\b", "PMC[0-9]+", "https://pmc.ncbi.nlm.nih.gov/articles/", str.upper
        ),
        _Scheme(
            "Handle",
            r"hdl\.handle\.net/|hdl\b|handle\b",
            r"[0-9]+(?:\.[0-9a-z]+)*/\S+",
            "https://hdl.handle.net/",
            ignores_case=True,
        ),
        _Scheme("URN", r"urn\s(?=\s*urn:)", r"urn:[a-z0-9][a-z0-9-]+:\S+"),
    )
}


def recognise(typed: str) -> Pid:
    """Works out which kind of identifier was typed, and returns it normalised.

    A label or resolver address decides first, and then the value's shape. Raises UnrecognisedPid or
    WrongCheckDigit.
    """
    text = _trim(typed)
    for scheme in _SCHEMES.values():
        if (value := scheme.unmarked(text)) is not None:
            return scheme.read(value)
    for scheme in _SCHEMES.values():
        if not scheme.needs_mark and scheme.fits(text):
            return scheme.read(text)
    raise UnrecognisedPid(typed)


def of_schema(schema: str, typed: str) -> Pid:
    """Checks and normalises an identifier whose schema is stated, and returns it as a Pid.

    The value of a schema that we do not know is kept as typed. Raises UnrecognisedPid or
    WrongCheckDigit.
    """
    scheme = _SCHEMES.get(schema.lower())
    if not scheme:
        return Pid(schema, typed)
    text = _trim(typed)
    return scheme.read(scheme.unmarked(text) or text)


def _trim(typed: str) -> str:
    """Drops the punctuation of the sentence that the identifier was copied from."""
    if len(typed) > MAX_LENGTH:
        raise UnrecognisedPid(typed[:MAX_LENGTH])
    text = re.sub("[\u2010-\u2015]", "-", typed).strip().rstrip(".,;")
    while text[:1] + text[-1:] in BRACKETS:
        text = text[1:-1].strip().rstrip(".,;")
    for opening, closing in map(tuple, BRACKETS):
        if opening not in text:
            text = text.rstrip(closing)
    return text

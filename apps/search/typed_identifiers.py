"""Recognises what is typed into a search as an ARK, a record's hash, a key or an identifier."""

import re
from contextlib import suppress

from apps.identifiers import ark, pids
from apps.records.models import Record
from apps.search import identifier_claims, identifier_keys
from apps.search.models import Key
from apps.sections.models import Section

MAX_CLAIMANTS = 50
_WALLET = re.compile("(?:did:pkh:eip155:[0-9]+:)?(0x[0-9a-f]{40})", re.IGNORECASE)
_SHORT_KEY = re.compile(
    r"(?:(?:key|chave|clave)\s+)?((?:[0-9a-f]{4}-){2}[0-9a-f]{4})", re.IGNORECASE
)
_HASH = re.compile("(?:0x)?([0-9a-f]{64})", re.IGNORECASE)
_DOI = re.compile(r"\b10\.[0-9]{4,9}/\S+")


def ark_in(text: str) -> ark.Ark | None:
    """Parses the ARK in a text, with or without its "ark:" label. Returns None if there is none."""
    is_bare = re.fullmatch(r"[0-9]{5}/\S+", text)
    with suppress(ark.InvalidArk):
        return ark.parse(f"ark:/{text}" if is_bare else text)
    return None


def wallet_in(text: str) -> str:
    """Returns the address in a wallet's address or DID, or "" for any other text."""
    wallet = _WALLET.fullmatch(text)
    return wallet[1] if wallet else ""


def short_key_in(text: str) -> str:
    """Returns the short form of a key that was copied from a page, or "" for any other text."""
    key = _SHORT_KEY.fullmatch(text)
    return key[1].upper() if key else ""


def noid_named_by(text: str) -> str | None:
    """Returns the noid of the record with this ARK, `pid_hash`, or name without its NAAN."""
    if digits := _HASH.fullmatch(text):
        hashed = Record.objects.filter(pid_hash=bytes.fromhex(digits[1]))
        return hashed.values_list("noid", flat=True).first()
    if re.fullmatch("(?=.*[0-9])[a-z0-9]{10,24}", text):
        minters = Section.objects.filter(shoulder__in=[text[:length] for length in range(3, 10)])
        text = next((f"{each.authority.naan}/{text}" for each in minters), text)
    parsed = ark_in(text)
    found = parsed and Record.first_named(parsed.readings())
    return found[0].noid if found else None


def noids_listed_in(text: str) -> list[str]:
    """Returns the noids that a list of two or more ARKs may mean, or none for any other text."""
    items = [each for each in re.split(r"[\s,;]+", text) if each not in ("", "OR", "OU")]
    listed = [parsed for parsed in map(ark_in, items) if parsed]
    if len(listed) < 2 or len(listed) < len(items):
        return []
    return [reading.noid for each in listed for reading in each.spellings()]


def held_doi_in(citation: str) -> str:
    """Returns the DOI among a citation's words if a record holds it, or else ""."""
    found = _DOI.search(citation) if len(citation.split()) > 3 else None
    doi = found[0].rstrip(ark.CLOSING_PUNCTUATION) if found else ""
    return doi if doi and Key.objects.filter(key__in=keys_of(doi, False)).exists() else ""


def claimants(text: str) -> list[str]:
    """Returns the noids of the first records to claim the identifier that was typed.

    It returns none for other text, or for an identifier that many records share, such as an ISSN.
    """
    with suppress(ValueError):
        pid = pids.recognise(text)
        if not identifier_keys.is_shared(pid):
            key = identifier_keys.of_pid(pid)
            return identifier_claims.holders([key], MAX_CLAIMANTS)[key]
    return []


def keys_of(text: str, with_mentions: bool) -> list[int]:
    """Returns every key under which a typed identifier might be indexed."""
    found = [identifier_keys.of_value(text)]
    if named := re.fullmatch(r"([^\s:/]+):\s*(\S.*)", text):
        found.append(identifier_keys.of_pid(pids.Pid(named[1], named[2])))
    with suppress(ValueError):
        for pid in _as_stored(pids.recognise(text)):
            found.append(identifier_keys.of_pid(pid))
            if with_mentions:
                found.append(identifier_keys.of_mention(pid))
    # These two are recognised only with their labels, since they are bare numbers.
    return found + [identifier_keys.of_pid(pids.Pid(schema, text)) for schema in ("arXiv", "PMID")]


def _as_stored(pid: pids.Pid) -> list[pids.Pid]:
    """Returns the ways in which records may hold an identifier.

    An ORCID iD is an ISNI too, and the first release stored every ISNI as an ORCID iD.
    """
    if pid.schema not in ("ORCID", "ISNI"):
        return [pid]
    fours = re.findall("[0-9X]{4}", pid.value)
    return [pids.Pid("ORCID", "-".join(fours)), pids.Pid("ISNI", "".join(fours))]

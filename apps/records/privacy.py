"""Spots personal data before it is made public for good. It only warns, so it may err."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

MAX_FINDINGS = 5

_PERSONAL = re.compile(
    r"""
    (?<![\w.+/-]) [\w.+-]{1,64} @ [\w-]{1,63} (?:\.[\w-]{1,63}){0,8} \.[a-z]{2,24} \b  # e-mail
    | (?<![\w./-]) (?:
        \d{3}\.\d{3}\.\d{3}-\d{2}             # Brazil's CPF
        | CPF \W{0,3} \d{11}
        | \d{1,2}\.\d{3}\.\d{3}-[\dk]         # Chile's RUT, Uruguay's CI, Brazil's RG
        | (?:DNI|NIE|NIF|CUIL|CUIT|c[eé]dula) \W{0,3} [xyz]?\d[\d.-]{6,12}[a-z]?
        | [a-z]{4}\d{6}[hm][a-z]{5}[a-z\d]\d  # Mexico's CURP
        | \d{3}-\d{2}-\d{4}                   # the United States' SSN
    ) (?![\w-])
    """,
    re.IGNORECASE | re.VERBOSE,
)


def findings(texts: Iterable[str]) -> list[str]:
    """Returns the first few e-mail addresses and national identity numbers found in the texts."""
    found = (" ".join(match[0].split()) for text in texts for match in _PERSONAL.finditer(text))
    return list(dict.fromkeys(found))[:MAX_FINDINGS]


def unconfirmed(texts: Iterable[str], posted: Mapping[str, Any]) -> list[str]:
    """Returns the personal data found in the texts, unless the curator has confirmed it.

    The ticked box counts only if it was shown for these very findings.
    """
    found = findings(texts)
    return [] if posted.get("may_be_public") == " ".join(found) else found

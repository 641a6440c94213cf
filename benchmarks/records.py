"""Makes fictional records of the size of the dARK paper's example."""

import random
from itertools import accumulate, product
from typing import Any

from apps.records.licences import COMMON
from apps.records.vocabularies import SUBTYPES

TITLE_LENGTH = 103
_SYLLABLES = ["".join(pair) for pair in product("bcdfglmnprstv", "aeiou")]
WORDS = ["".join(parts) for parts in product(_SYLLABLES, repeat=3)][::5]
# As in any language, a few words are in most titles and most words are in few.
_FREQUENCIES = list(accumulate(1 / rank for rank in range(1, len(WORDS) + 1)))


def papers_record(number: int, chance: random.Random) -> dict[str, Any]:
    """Returns the document of a fictional article, with a DOI and a URL that end in `number`."""
    title = " ".join(chance.choices(WORDS, cum_weights=_FREQUENCIES, k=15))
    family, given = (word.title() for word in chance.choices(WORDS, k=2))
    return {
        "title": title[:TITLE_LENGTH].strip().capitalize(),
        "creators": [{"name": f"{family}, {given}"}],
        "resource_type": "Publication",
        "resource_subtype": "Journal Article",
        "external_pids": [{"schema": "DOI", "value": f"10.5555/978-3-030-77417-2_{number}"}],
        "external_links": [f"https://repository.example.org/handle/123456789/{number}"],
    }


def faceted_record(number: int, chance: random.Random) -> dict[str, Any]:
    """Returns such a document with a date, subtype, language, licence and access to count by."""
    return papers_record(number, chance) | {
        "issued": str(2026 - int(chance.expovariate(1 / 12)) % 200),
        "resource_subtype": chance.choice(list(SUBTYPES)),
        "language": chance.choice(["pt", "pt", "pt-BR", "es", "en", "fr"]),
        "license": chance.choice(COMMON),
        "access": chance.choice(["open", "open", "open", "restricted"]),
    }

"""Lists the forms of a word in Portuguese, Spanish and English: number, gender and some of verbs.

A search looks for all of them, so the index needs no stems and no record's language. Snowball's
stemmers would not do, since they need the accents that people leave out: they give "simulacao"
and "simulacoes" different stems. A form that no language has matches nothing, and does no harm.
"""

import re
from functools import lru_cache

_CONSONANT = "[b-df-hj-np-tv-z]"
_ONE_SHORT_SYLLABLE = f"{_CONSONANT}*[aeiou][bdgmnprt]"
# Each is a pattern for a stem, with the endings that make one word's forms. "-" is no ending.
_PARADIGMS = [
    (re.compile(stem), [each.strip("-") for each in endings.split()])
    for stem, endings in (
        ("[a-z]{2,}[a-rt-z]", "- s"),
        ("[a-z]{2,}(?:[djlnorsxyz]|[cs]h)", "- es"),
        # Portuguese
        ("[a-z]{2,}", "ao oes aes aos"),
        ("[a-z]{2,}[aeou]", "l is"),
        ("[a-z]{3,}", "il is eis"),
        ("[a-z]+[aeiou]", "m ns"),
        # Spanish
        ("[a-z]+[aeiou]", "z ces"),
        # Both. Only an adjective's ending has a gender, since "caso" is not a kind of "casa".
        ("[a-z]{2,}(?:ic|iv|os|ad|id|eir|er|an|en|in|ari|ori|ern|ist)", "o a os as"),
        ("[a-z]{3,}(?:or|es|ol)", "- a es as"),
        ("[a-z]{4,}", "ar ado ada ados adas ando"),
        ("[a-z]{4,}", "er ido ida idos idas endo iendo"),
        ("[a-z]{4,}", "ir ido ida idos idas indo iendo"),
        # English
        (f"[a-z]+{_CONSONANT}", "y ies ied ying"),
        (f"(?!{_ONE_SHORT_SYLLABLE}$)[a-z]{{2,}}[b-df-hj-np-rt-z]", "- s ed ing"),
        ("[a-z]{2,}(?:ss|x|[cs]h)", "- es ed ing"),
        (f"[a-z]+[aeiou]{_CONSONANT}|[a-z]{{2,}}[cglsuv]", "e es ed ing"),
        *((f"[a-z]+[aeiou]{each}", f"- s {each}ed {each}ing") for each in "bdgmnprt"),
        ("[a-z]{2,}[aeiou]l", "- s ed ing led ling"),
        ("[a-z]{3,}s", "is es"),
        ("[a-z]*(?:[aeo]a|l|wi|ni)", "f fe ves"),
        ("[a-z]*m", "an en"),
        ("child", "- ren"),
        ("criteri|phenomen", "on a"),
        ("bacteri|curricul|spectr|strat", "um a"),
        ("ind|append|matr|vert|cod", "ex ix ices"),
        ("fung|nucle|stimul|radi", "us i"),
    )
]


@lru_cache(maxsize=1024)
def of(word: str) -> tuple[str, ...]:
    """Returns a folded word, and then its other forms."""
    forms = [word]
    for stem_pattern, endings in _PARADIGMS:
        for ending in endings:
            stem = word.removesuffix(ending)
            if word.endswith(ending) and stem_pattern.fullmatch(stem):
                forms += [stem + other for other in endings]
    return tuple(dict.fromkeys(forms))

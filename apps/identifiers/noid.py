"""Computes NOID names and their check characters, just as contracts/names.vy does."""

from eth_hash.auto import keccak

LETTERS = "bcdfghjkmnpqrstvwxz"
ALPHABET = "0123456789" + LETTERS
BLADE_LENGTH = 7
BLADES: int = len(ALPHABET) ** BLADE_LENGTH
STRIDE = 10_660_989_811


def check_character(text: str) -> str:
    weight = sum(max(ALPHABET.find(char), 0) * place for place, char in enumerate(text, start=1))
    return ALPHABET[weight % len(ALPHABET)]


def is_valid(noid: str) -> bool:
    """Tells whether a noid ends in the right check character."""
    return len(noid) > 1 and noid[-1] == check_character(noid[:-1])


def corrections(noid: str) -> set[str]:
    """Returns the valid noids that are one typing mistake away from `noid`.

    A mistake is one wrong, missing or extra character, or two neighbours swapped.
    """
    guesses = set()
    for at in range(noid.index("/") + 1, len(noid) + 1):
        start = noid[:at]
        end = noid[at:]
        guesses |= {start + end[1:], start + end[1:2] + end[:1] + end[2:]}
        guesses |= {start + each + rest for each in ALPHABET for rest in (end, end[1:])}
    return set(filter(is_valid, guesses)) - {noid}


def shoulder(authority_prefix: str, section_prefix: str) -> str:
    """Returns a section's shoulder: its authority's prefix, its own prefix, and the digit 3."""
    return f"{authority_prefix}{section_prefix}3"


def nth(naan: str, shoulder: str, serial: int) -> str:
    """Returns the noid that a section mints after it has minted `serial` others."""
    noid = f"{naan}/{shoulder}"
    number = (serial * STRIDE + int.from_bytes(keccak(noid.encode()))) % BLADES
    for _ in range(BLADE_LENGTH):
        number, place = divmod(number, len(ALPHABET))
        noid += ALPHABET[place]
    return noid + check_character(noid)


def record_id(noid: str) -> bytes:
    """Returns the key under which the contract stores a record: the Keccak hash of its noid."""
    return keccak(noid.encode())

"""Shortens wallet addresses for people to read, and checks the addresses that people paste."""

import re

from apps.ledger.abi import ZERO_ADDRESS, checksummed


class NotAnAddress(ValueError):
    pass


class WrongChecksum(NotAnAddress):
    """Raised when a wallet address's capital letters do not match its checksum."""


def fingerprint(address: str) -> str:
    """Returns a wallet address's first 12 digits in groups of four, to read out over the phone."""
    digits = address[2:14].upper()
    return "-".join(digits[at : at + 4] for at in range(0, len(digits), 4))


def read_address(text: str) -> str:
    """Returns the wallet address in pasted text, or raises NotAnAddress or WrongChecksum.

    An address's capitals are its checksum (EIP-55). One that was put all in one case has lost its
    checksum, and is refused.
    """
    match = re.fullmatch("(?:0[xX])?([0-9a-fA-F]{40})", "".join(text.split()))
    if not match or f"0x{match[1]}" == ZERO_ADDRESS:
        raise NotAnAddress(text)
    address = checksummed(f"0x{match[1].lower()}")
    if match[1] != address[2:]:
        raise WrongChecksum(text)
    return address

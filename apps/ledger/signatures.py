"""Builds and checks the EIP-712 messages that wallets sign, and the calls that carry them."""

from dataclasses import asdict, dataclass
from typing import Any

from eth_account import Account
from eth_account.messages import encode_typed_data
from eth_account.signers.local import LocalAccount
from eth_keys.constants import SECPK1_N
from eth_keys.exceptions import BadSignature

from apps.identifiers.dagjson import UNSTORABLE
from apps.ledger import abi
from apps.ledger.parts import Part

MAX_SUMMARY_BYTES = 200

TYPES = {
    "EIP712Domain": "string name, string version, address verifyingContract, bytes32 salt",
    "Request": "address signer, string summary, bytes32 changes, bytes32 nonce, uint256 deadline",
    "Invitation": "address invitee",
    # The contract knows no such message, so its signature can change nothing there.
    "Approval": "address signer, string summary, address service, string id, uint256 deadline",
}


class WrongSignature(ValueError):
    """Raised when a signature is malformed, or was not made by the expected wallet."""


@dataclass(frozen=True)
class Domain:
    """The chain and the registry contract for which a signature is valid (its EIP-712 domain)."""

    chain_id: int
    registry: str

    def typed_data(self, kind: str, message: dict[str, Any]) -> dict[str, Any]:
        """Wraps a message of the named type in the EIP-712 structure that a wallet signs."""
        return {
            "types": {name: _fields(name) for name in ("EIP712Domain", kind)},
            "primaryType": kind,
            "domain": {
                "name": "dARK",
                "version": "1",
                "verifyingContract": self.registry,
                "salt": abi.to_hex(self.chain_id.to_bytes(32)),
            },
            "message": message,
        }


@dataclass(frozen=True)
class Message:
    """The fields that a wallet signs to authorise a request. `changes` hashes all its parts."""

    signer: str
    summary: str
    changes: str
    nonce: str
    deadline: int

    def typed_data(self, domain: Domain) -> dict[str, Any]:
        return domain.typed_data("Request", asdict(self))

    def sign(self, domain: Domain, wallet: LocalAccount) -> bytes:
        return bytes(wallet.sign_typed_data(full_message=self.typed_data(domain)).signature)

    def checked_signature(self, domain: Domain, signature: bytes) -> bytes:
        """Returns a signature of this message in the form that the contract takes.

        Raises WrongSignature unless the message's signer made it.
        """
        if recover(self.typed_data(domain), signature) != self.signer:
            raise WrongSignature
        return _with_usual_ending(signature)

    def call(self, signature: bytes, part: Part, rest: bytes) -> bytes:
        """Returns the transaction data that applies one part of this request.

        `rest` is the next part's link. The signer's own transaction needs no signature.
        """
        changes = abi.from_hex(self.changes)
        nonce = abi.from_hex(self.nonce)
        request = (self.signer, self.summary, changes, nonce, self.deadline)
        return abi.encode_call(part.function, (request, signature, rest, *part.arguments()))


def recover(typed_data: dict[str, Any], signature: bytes) -> str:
    """Returns the address that signed some EIP-712 data.

    Raises WrongSignature for a signature that the contract's rules would refuse.
    """
    if len(signature) != 65 or int.from_bytes(signature[32:64]) > SECPK1_N // 2:
        raise WrongSignature
    signable = encode_typed_data(full_message=typed_data)
    try:
        return str(Account.recover_message(signable, signature=_with_usual_ending(signature)))
    except (BadSignature, ValueError) as error:
        raise WrongSignature from error


def fit_summary(text: str) -> str:
    """Returns text as one storable line, cut with an ellipsis to fit a summary's 200 bytes."""
    line = " ".join(UNSTORABLE.sub(" ", text).split())
    if len(line.encode()) <= MAX_SUMMARY_BYTES:
        return line
    return line.encode()[: MAX_SUMMARY_BYTES - 3].decode(errors="ignore") + "…"


def _with_usual_ending(signature: bytes) -> bytes:
    """Returns a signature with 27 or 28 as its last byte. Some hardware wallets give 0 or 1."""
    if signature[64] not in (0, 1, 27, 28):
        raise WrongSignature
    return signature[:64] + bytes([27 + signature[64] % 27])


def _fields(kind: str) -> list[dict[str, str]]:
    """Returns the name and type of each field of an EIP-712 type, as wallets expect them."""
    declarations = (each.split() for each in TYPES[kind].split(","))
    return [{"name": name, "type": abi_type} for abi_type, name in declarations]

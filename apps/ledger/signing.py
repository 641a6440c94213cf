"""The EIP-712 message that a wallet signs, and the calls that carry it to the registry."""

from dataclasses import asdict, dataclass
from typing import Any

from eth_account import Account
from eth_account.messages import encode_typed_data
from eth_account.signers.local import LocalAccount
from eth_keys.constants import SECPK1_N
from eth_keys.exceptions import BadSignature

from apps.ledger import abi
from apps.ledger.parts import Part

MAX_SUMMARY_BYTES = 200

TYPES = {
    "EIP712Domain": [
        {"name": "name", "type": "string"},
        {"name": "version", "type": "string"},
        {"name": "verifyingContract", "type": "address"},
        {"name": "salt", "type": "bytes32"},
    ],
    "Request": [
        {"name": "signer", "type": "address"},
        {"name": "summary", "type": "string"},
        {"name": "changes", "type": "bytes32"},
        {"name": "nonce", "type": "bytes32"},
        {"name": "deadline", "type": "uint256"},
    ],
}


class WrongSignature(ValueError):
    pass


@dataclass(frozen=True)
class Domain:
    chain_id: int
    registry: str


@dataclass(frozen=True)
class Message:
    signer: str
    summary: str
    changes: str
    nonce: str
    deadline: int

    def typed_data(self, domain: Domain) -> dict[str, Any]:
        return {
            "types": TYPES,
            "primaryType": "Request",
            "domain": {
                "name": "dARK",
                "version": "1",
                "verifyingContract": domain.registry,
                "salt": abi.to_hex(domain.chain_id.to_bytes(32)),
            },
            "message": asdict(self),
        }

    def sign(self, domain: Domain, wallet: LocalAccount) -> bytes:
        return bytes(wallet.sign_typed_data(full_message=self.typed_data(domain)).signature)

    def checked_signature(self, domain: Domain, signature: bytes) -> bytes:
        """The signature in the form that the contract takes, if it is the signer's."""
        if len(signature) != 65 or int.from_bytes(signature[32:64]) > SECPK1_N // 2:
            raise WrongSignature
        # Some hardware wallets end a signature in 0 or 1 instead of 27 or 28.
        if signature[64] not in (0, 1, 27, 28):
            raise WrongSignature
        signature = signature[:64] + bytes([27 + signature[64] % 27])
        signable = encode_typed_data(full_message=self.typed_data(domain))
        try:
            signer = Account.recover_message(signable, signature=signature)
        except (BadSignature, ValueError) as error:
            raise WrongSignature from error
        if signer != self.signer:
            raise WrongSignature
        return signature

    def call(self, signature: bytes, part: Part, rest: bytes) -> bytes:
        """The transaction data for one part. The signer's own transaction needs no signature."""
        changes, nonce = abi.from_hex(self.changes), abi.from_hex(self.nonce)
        request = (self.signer, self.summary, changes, nonce, self.deadline)
        return abi.encode_call(part.function, (request, signature, rest, *part.arguments()))


def fit_summary(text: str) -> str:
    line = " ".join(text.split())
    if len(line.encode()) <= MAX_SUMMARY_BYTES:
        return line
    return line.encode()[: MAX_SUMMARY_BYTES - 3].decode(errors="ignore") + "…"

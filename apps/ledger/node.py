"""Talks to one blockchain node over JSON-RPC.

It uses web3's transport without its middleware, which would reject QBFT's block headers, ask for
the chain id before each call, and resend transactions behind the relayer's back.
"""

from dataclasses import dataclass
from typing import Any

import requests
from eth_abi.abi import decode
from eth_account.signers.local import LocalAccount
from eth_bloom.bloom import BloomFilter
from web3 import HTTPProvider
from web3.types import RPCEndpoint

from apps.ledger.abi import from_hex, to_hex

TIMEOUT_SECONDS = 30
ERROR_SELECTOR = "0x08c379a0"


class NodeError(Exception):
    """Raised when the chain's node did not do what was asked. Asking again later may work."""


class NodeUnreachable(NodeError):
    """Raised when the chain's node gives no answer, or one that is not JSON-RPC."""


class Reverted(Exception):
    """Raised when the contract refuses a call. It carries the contract's reason."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason = reason


@dataclass(frozen=True)
class Head:
    """The number, gas limit and hash of the chain's latest block."""

    number: int
    gas_limit: int
    hash: str


@dataclass(frozen=True)
class Header:
    """A block's hash, time, transaction hashes, and the bloom filter of its logs."""

    hash: str
    time: int
    transactions: list[str]
    bloom: int

    def may_have_logs_of(self, address: str) -> bool:
        """Tells whether this block may hold logs of the contract at an address.

        It asks the block's own bloom filter, which the validators have signed.
        """
        return from_hex(address) in BloomFilter(self.bloom)


@dataclass(frozen=True)
class SignedTransaction:
    hash: str
    raw: bytes


class Node:
    """A JSON-RPC client for one blockchain node."""

    def __init__(self, url: str, timeout: float = TIMEOUT_SECONDS) -> None:
        self._provider = HTTPProvider(url, {"timeout": timeout}, exception_retry_configuration=None)

    def rpc(self, method: str, *params: Any) -> Any:
        """Calls a JSON-RPC method and returns its result, or raises NodeError or Reverted."""
        try:
            reply = self._provider.make_request(RPCEndpoint(method), list(params))
        except (requests.RequestException, ValueError) as error:
            raise NodeUnreachable(f"The node did not answer ({type(error).__name__}).") from error
        if isinstance(reply, dict) and isinstance(reply.get("error"), dict):
            raise _exception_for(dict(reply["error"]))
        if not isinstance(reply, dict) or "result" not in reply:
            raise NodeUnreachable("The node did not answer in JSON-RPC.")
        return reply["result"]

    def chain_id(self) -> int:
        return int(self.rpc("eth_chainId"), 16)

    def head(self) -> Head:
        """Returns the number, gas limit and hash of the node's latest block."""
        block = self.rpc("eth_getBlockByNumber", "latest", False)
        return Head(int(block["number"], 16), int(block["gasLimit"], 16), block["hash"])

    def block_hash(self, number: int) -> str | None:
        block = self.rpc("eth_getBlockByNumber", hex(number), False)
        return str(block["hash"]) if block else None

    def header(self, number: int) -> Header:
        if not (block := self.rpc("eth_getBlockByNumber", hex(number), False)):
            raise NodeError(f"The node has no block {number}.")
        # A block that states no bloom may have any logs.
        bloom = int(block["logsBloom"], 16) if "logsBloom" in block else 2**2048 - 1
        return Header(block["hash"], int(block["timestamp"], 16), block["transactions"], bloom)

    def gas_price(self, sender: str) -> int:
        """Returns the gas price to offer: the node's suggestion, or 0 if the sender has no funds.

        On a free chain, any priced transaction raises the suggestion, which such a sender cannot
        pay.
        """
        suggested = int(self.rpc("eth_gasPrice"), 16)
        return suggested if suggested and self.balance(sender) else 0

    def balance(self, address: str) -> int:
        return int(self.rpc("eth_getBalance", address, "latest"), 16)

    def call(self, to: str, data: bytes, block: int | None = None) -> bytes:
        """Returns the raw result of a read-only contract call, at `block` or else the latest."""
        at = "latest" if block is None else hex(block)
        return from_hex(self.rpc("eth_call", {"to": to, "data": to_hex(data)}, at))

    def dry_run(self, sender: str, to: str | None, data: bytes) -> int:
        """Returns the gas that a transaction needs. Raises Reverted if it would be refused."""
        call = {"from": sender, "data": to_hex(data)} | ({"to": to} if to else {})
        return int(self.rpc("eth_estimateGas", call), 16)

    def logs(
        self, address: str, first: int, last: int, *topics: str | list[str]
    ) -> list[dict[str, Any]]:
        """Returns a contract's raw logs from block `first` to `last`, filtered by any topics."""
        query = {"address": address, "fromBlock": hex(first), "toBlock": hex(last)}
        return list(self.rpc("eth_getLogs", query | {"topics": topics} if topics else query))

    def logs_in_receipts(self, address: str, number: int) -> list[dict[str, Any]]:
        """Returns a contract's logs in one block, read from receipts and not the log index."""
        header = self.header(number)
        logs = []
        for transaction in header.transactions if header.may_have_logs_of(address) else []:
            receipt = self.receipt(transaction)
            if not receipt or receipt["blockHash"] != header.hash:
                raise NodeError(f"The node lacks a receipt of block {number}.")
            logs += [log for log in receipt["logs"] if log["address"].lower() == address.lower()]
        return logs

    def mined_count(self, sender: str) -> int:
        """Returns how many of a sender's transactions are mined, which is also its next nonce."""
        return int(self.rpc("eth_getTransactionCount", sender, "latest"), 16)

    def receipt(self, transaction: str) -> dict[str, Any] | None:
        receipt: dict[str, Any] | None = self.rpc("eth_getTransactionReceipt", transaction)
        return receipt

    def sign(
        self, sender: LocalAccount, nonce: int, to: str | None, data: bytes, gas: int
    ) -> SignedTransaction:
        """Builds and signs a transaction for this node's chain, without sending it."""
        fields: dict[str, Any] = {
            "chainId": self.chain_id(),
            "nonce": nonce,
            "data": data,
            "gas": gas,
            "gasPrice": self.gas_price(sender.address),
        }
        if to:
            fields["to"] = to
        signed = sender.sign_transaction(fields)
        return SignedTransaction(to_hex(bytes(signed.hash)), bytes(signed.raw_transaction))

    def broadcast(self, raw: bytes) -> None:
        self.rpc("eth_sendRawTransaction", to_hex(raw))


def _exception_for(error: dict[str, Any]) -> Exception:
    """Turns a JSON-RPC error into Reverted if the contract refused, or else into NodeError."""
    message = str(error.get("message"))
    data = error.get("data")
    if isinstance(data, str) and data.startswith(ERROR_SELECTOR):
        return Reverted(decode(["string"], from_hex(data)[4:])[0])
    if message.lower().startswith("execution reverted"):
        return Reverted("malformed")
    return NodeError(message)

"""A proxy before anvil that answers as Besu is documented to, and fails when told to."""

import json
import time
from contextlib import contextmanager

import requests
from eth_abi import decode
from eth_account import Account
from eth_hash.auto import keccak
from rlp import decode as decode_rlp

from tests.support import sites

MAX_LOG_RANGE, STATE_KEPT, NONCE_WINDOW = 5000, 512, 5
ON_STATE = ("eth_call", "eth_getBalance", "eth_getCode", "eth_getTransactionCount")
# anvil's words, and Besu's code and words for the same.
ERRORS = {
    "nonce too low": (-32001, "Nonce too low"),
    "already imported": (-32000, "Known transaction"),
    "insufficient funds": (-32004, "Upfront cost exceeds account balance"),
    "less than block base fee": (-32009, "Gas price below current base fee"),
    "gas too high": (-32005, "Transaction gas limit exceeds block gas limit"),
}


class RpcError(Exception):
    def __init__(self, code, message, data=None):
        self.body = {"code": code, "message": message, "data": data}


class Proxy:
    def __init__(self, upstream, url, like_besu):
        self.upstream, self.url, self.like_besu, self._pooled = upstream, url, like_besu, {}
        self.waits_for_blocks = False
        self.heal()

    def heal(self):
        self.is_down, self.stuck_at, self.replies_to_lose, self.min_gas_price = False, None, 0, 0
        self.hidden_blocks = set()

    def __call__(self, request):
        call = json.loads(request.body)
        if self.is_down:
            return 502, {}, ""
        try:
            outcome = {"result": self._answer(call["method"], call["params"])}
        except RpcError as error:
            outcome = {"error": error.body}
        if call["method"] == "eth_sendRawTransaction" and self.replies_to_lose:
            self.replies_to_lose -= 1
            return 504, {}, ""
        return json.dumps({"jsonrpc": "2.0", "id": call["id"], **outcome})

    def ask(self, method, *params):
        with requests.Session() as session:
            session.trust_env = False
            call = {"jsonrpc": "2.0", "id": 1, "method": method, "params": params}
            reply = session.post(self.upstream, json=call).json()
        if "error" in reply:
            raise RpcError(
                **(_in_besus_words(reply["error"]) if self.like_besu else reply["error"])
            )
        return reply["result"]

    def head(self):
        return self.stuck_at or int(self.ask("eth_blockNumber"), 16)

    def _answer(self, method, params):
        if method == "eth_sendRawTransaction":
            return self._send(params[0])
        if not self.like_besu:
            return self.ask(method, *params)
        if method in ("eth_sendTransaction", "eth_sign") or method.startswith(("evm_", "anvil_")):
            raise RpcError(-32604, "The method is not supported.")
        if method == "eth_accounts":
            return []
        if method == "eth_gasPrice":
            return hex(self.min_gas_price)
        if method == "eth_getLogs":
            self._check_range(params[0])
            logs = self.ask(method, *params)
            return [log for log in logs if int(log["blockNumber"], 16) not in self.hidden_blocks]
        if method == "eth_getBlockByNumber":
            return self._block(self._number(params[0]), params[1])
        if method in ON_STATE and (params[-1] != "latest" or self.stuck_at):
            if (number := self._number(params[-1])) <= self.head() - STATE_KEPT:
                raise RpcError(-32603, "Internal error")
            params = [*params[:-1], hex(number)]
        return self.ask(method, *params)

    def _number(self, tag):
        if tag in ("finalized", "safe"):
            raise RpcError(-39001, "Unknown block")
        return self.head() if tag in ("latest", "pending") else int(tag, 16)

    def _block(self, number, whole):
        block = number <= self.head() and self.ask("eth_getBlockByNumber", hex(number), whole)
        return block | {"extraData": "0x" + "ab" * 340} if block else None

    def _check_range(self, query):
        first, last = (self._number(query[end]) for end in ("fromBlock", "toBlock"))
        if last - first > MAX_LOG_RANGE:
            raise RpcError(-32005, "Requested range exceeds maximum RPC range limit")
        if not first <= last <= self.head():
            raise RpcError(-32602, "Invalid params")

    def _send(self, raw):
        if self.like_besu:
            self._admit(raw)
        sent = self.ask("eth_sendRawTransaction", raw)
        # anvil mines a moment after it answers, and a test that steps by hand cannot wait.
        for _ in range(500 * self.waits_for_blocks):
            if self.ask("eth_getTransactionReceipt", sent):
                break
            time.sleep(0.002)
        return sent

    def _admit(self, raw):
        data, sender = bytes.fromhex(raw[2:]), Account.recover_transaction(raw)
        nonce, price = map(int.from_bytes, decode_rlp(data)[:2])
        if price < self.min_gas_price:
            raise RpcError(-32009, "Gas price below configured minimum gas price")
        if nonce >= int(self.ask("eth_getTransactionCount", sender, "latest"), 16) + NONCE_WINDOW:
            raise RpcError(-32000, "Transaction nonce is too distant from current sender nonce")
        # With no price to outbid, one with the same nonce replaces the other without a word.
        own = "0x" + keccak(data).hex()
        if (earlier := self._pooled.get((sender, nonce), own)) != own:
            self.ask("anvil_dropTransaction", earlier)
        self._pooled[sender, nonce] = own


def _in_besus_words(error):
    if str(error.get("data")).startswith("0x08c379a0"):
        (reason,) = decode(["string"], bytes.fromhex(error["data"][10:]))
        return error | {"message": f"Execution reverted ({reason})"}
    for words, (code, message) in ERRORS.items():
        if words in error["message"].lower():
            return {"code": code, "message": message}
    return error | {"message": error["message"].capitalize()}


@contextmanager
def proxy(upstream, like_besu=True):
    with sites.serving() as server:
        server.answer = Proxy(upstream, server.url, like_besu)
        yield server.answer

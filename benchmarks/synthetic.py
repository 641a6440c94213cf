"""Serves a node that adds made-up blocks of mints to a real one's: `python -m … PORT REAL_URL`.

No EVM would mint a million records in the time that a benchmark can take. The portal fetches,
decodes and projects these logs as it does any others, but the contract's storage lacks them.
A million of them take 2 GB of this process's memory.
"""

import json
import multiprocessing
import random
import sys
import time
from functools import partial
from http.server import BaseHTTPRequestHandler, HTTPServer
from typing import Any

from apps.identifiers import noid
from apps.ledger import abi
from apps.ledger.node import Node
from apps.ledger.parts import Action
from benchmarks.records import faceted_record

PER_BLOCK = 250
SECTION = 1
STEM = ("99999", "tqmb3")
PUBLIC = 2
SIGNER = "0x" + "00" * 12 + "11" * 20
Json = dict[str, Any]


class Synthetic:
    """Answers JSON-RPC calls from a real node, with made-up blocks of mints added to its chain."""

    def __init__(self, real: Node) -> None:
        self.real = real
        self.base = 0
        self.blocks = 0
        self.began = int(time.time())
        self._made: list[str] = []

    def answer(self, method: str, params: list[Any]) -> str:
        """Returns the result of a JSON-RPC call, as JSON text.

        Two methods are its own: "prepare" makes the blocks for a number of mints, and "grow" adds
        those blocks to the chain.
        """
        if method == "prepare":  # ahead of time, as a real node has its logs ready
            self.base = self.real.head().number
            with multiprocessing.Pool() as pool:
                numbers = range(self.base + 1, self.base + 1 + params[0] // PER_BLOCK)
                self._made = pool.map(partial(_logs_of, self.base, self.began), numbers, 10)
            return "true"
        if method == "grow":
            self.blocks = len(self._made)
            return str(self.base + self.blocks)
        if method == "eth_getBlockByNumber" and self.blocks:
            number = self.base + self.blocks if params[0] == "latest" else int(params[0], 16)
            if number > self.base:
                return json.dumps(
                    {"number": hex(number), "hash": _word(number), "gasLimit": hex(2**24)}
                )
        if method == "eth_getLogs" and self.blocks:
            return self._logs(params[0])
        return json.dumps(self.real.rpc(method, *params))

    def _logs(self, query: Json) -> str:
        """Returns the real and made-up logs of a range of blocks as JSON. Refuses a long range."""
        first, last = (int(query[end], 16) for end in ("fromBlock", "toBlock"))
        if last - max(first, self.base) > 20:
            raise OverflowError("Ask for fewer blocks.")
        real = (
            self.real.logs(query["address"], first, min(last, self.base))
            if first <= self.base
            else []
        )
        made = self._made[max(first - self.base - 1, 0) : max(last - self.base, 0)]
        return f"[{','.join([*map(json.dumps, real), *made])}]"


def _logs_of(base: int, time: int, block: int) -> str:
    """Returns the logs of one made-up block of mints, as JSON objects joined by commas."""
    chance = random.Random(block)
    start = (block - base - 1) * PER_BLOCK
    applied = [abi.topic("PartApplied"), SIGNER, _word(block)], _words(0, 0, time)
    changed = (_minted(start + each, chance, time) for each in range(PER_BLOCK))
    place = {"blockNumber": hex(block), "blockHash": _word(block), "transactionHash": _word(block)}
    return ",".join(
        json.dumps(place | {"logIndex": hex(position), "topics": topics, "data": abi.to_hex(data)})
        for position, (topics, data) in enumerate((applied, *changed))
    )


def _minted(number: int, chance: random.Random, time: int) -> tuple[list[str], bytes]:
    """Returns the topics and data of the RecordChanged log that mints one fictional record."""
    name = noid.nth(*STEM, number)
    body = json.dumps(faceted_record(number, chance), sort_keys=True, separators=(",", ":"))
    # The fixed fields of RecordChanged, then where its two texts start.
    fixed = _words(Action.MINT, PUBLIC, 1, 0, time, 0, 8 * 32, 10 * 32)
    topics = [abi.topic("RecordChanged"), abi.to_hex(noid.record_id(name)), _word(SECTION), SIGNER]
    return topics, fixed + _padded(name.encode()) + _padded(body.encode())


def _words(*numbers: int) -> bytes:
    """Encodes numbers as 32-byte ABI words."""
    return b"".join(number.to_bytes(32) for number in numbers)


def _word(number: int) -> str:
    """Returns a number as one 32-byte word in hexadecimal."""
    return abi.to_hex(_words(number))


def _padded(data: bytes) -> bytes:
    """Encodes bytes as the ABI does: their length, then the bytes padded to whole words."""
    return _words(len(data)) + data + bytes(-len(data) % 32)


def serve(port: int, chain: Synthetic) -> None:
    """Serves the synthetic chain's JSON-RPC on a loopback port, for ever."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self) -> None:
            call = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            try:
                outcome = f'"result": {chain.answer(call["method"], call["params"])}'
            except OverflowError as error:
                outcome = f'"error": {{"code": -32005, "message": "{error}"}}'
            self.send_response(200)
            self.end_headers()
            self.wfile.write(f'{{"jsonrpc": "2.0", "id": {call["id"]}, {outcome}}}'.encode())

    HTTPServer(("127.0.0.1", port), Handler).serve_forever()


if __name__ == "__main__":
    serve(int(sys.argv[1]), Synthetic(Node(sys.argv[2])))

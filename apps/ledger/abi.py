"""Encodes calls to the registry contract and decodes its results and events, using its ABI."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from eth_abi.abi import decode, encode
from eth_typing import ABIFunction
from eth_utils.abi import (
    event_abi_to_log_topic,
    function_abi_to_4byte_selector,
    get_abi_input_types,
    get_abi_output_types,
)
from eth_utils.address import to_checksum_address

ZERO_ADDRESS = "0x" + "00" * 20


@dataclass(frozen=True)
class _EventLayout:
    """An event's name, and the name and type of each of its indexed and other fields."""

    name: str
    indexed: list[tuple[str, str]]
    others: list[tuple[str, str]]


@cache
def compiled() -> dict[str, Any]:
    """Returns the registry contract's ABI and bytecode, as the package's build hook wrote them."""
    return dict(json.loads(Path(__file__).with_name("registry.json").read_text()))


def deployment(arguments: Sequence[Any]) -> bytes:
    """Returns the transaction data that deploys the registry with these constructor arguments."""
    constructor = next(entry for entry in compiled()["abi"] if entry["type"] == "constructor")
    return from_hex(compiled()["bytecode"]) + encode(get_abi_input_types(constructor), arguments)


def input_types(function: str) -> list[str]:
    return get_abi_input_types(_function(function))


def encode_call(function: str, arguments: Sequence[Any]) -> bytes:
    selector = function_abi_to_4byte_selector(_function(function))
    return selector + encode(input_types(function), arguments)


def decode_result(function: str, data: bytes) -> Any:
    (result,) = decode(get_abi_output_types(_function(function)), data)
    return result


def topic(event: str) -> str:
    """Returns the hash, in hex, that identifies the named event in the chain's logs."""
    return next(each for each, layout in _event_layouts().items() if layout.name == event)


def decode_event(topics: Sequence[str], data: str) -> tuple[str, dict[str, Any]]:
    """Decodes one of the registry's log entries into the event's name and its fields.

    It handles only flat types, which are all that the registry's events use. A general decoder
    would take a tenth of the time of indexing.
    """
    layout = _event_layouts()[topics[0]]
    words = from_hex(data)
    fields = {
        name: _value(kind, from_hex(topic), b"")
        for (name, kind), topic in zip(layout.indexed, topics[1:], strict=True)
    }
    for place, (name, kind) in enumerate(layout.others):
        fields[name] = _value(kind, words[32 * place : 32 * place + 32], words)
    return layout.name, fields


def _value(kind: str, word: bytes, data: bytes) -> Any:
    """Decodes one value of an ABI type from its 32-byte word.

    For bytes or a string, the word is an offset into `data`, where the value is.
    """
    if kind.startswith("uint"):
        return int.from_bytes(word)
    if kind in ("bytes", "string"):
        start = int.from_bytes(word) + 32
        value = data[start : start + int.from_bytes(data[start - 32 : start])]
        return value.decode() if kind == "string" else value
    if kind == "address":
        return checksummed(to_hex(word[12:]))
    return {"bytes32": word, "bool": any(word)}[kind]


@lru_cache(maxsize=4096)
def checksummed(address: str) -> str:
    """Returns an Ethereum address with the capital letters that form its checksum (EIP-55)."""
    return to_checksum_address(address)


def to_hex(data: bytes) -> str:
    return "0x" + data.hex()


def from_hex(text: str) -> bytes:
    return bytes.fromhex(text.removeprefix("0x"))


@cache
def _function(name: str) -> ABIFunction:
    """Returns the named function's entry in the registry's ABI."""
    function: ABIFunction = next(entry for entry in compiled()["abi"] if entry.get("name") == name)
    return function


@cache
def _event_layouts() -> dict[str, _EventLayout]:
    """Returns the layout of each of the registry's events, keyed by the event's topic hash."""
    return {
        to_hex(event_abi_to_log_topic(event)): _EventLayout(
            event["name"],
            [(each["name"], each["type"]) for each in event["inputs"] if each["indexed"]],
            [(each["name"], each["type"]) for each in event["inputs"] if not each["indexed"]],
        )
        for event in compiled()["abi"]
        if event["type"] == "event"
    }

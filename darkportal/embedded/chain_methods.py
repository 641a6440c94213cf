"""The Ethereum JSON-RPC methods of the embedded chain. Like Besu, it holds no accounts."""

import json
from collections.abc import Callable
from typing import Any

from eth.abc import BlockAPI, BlockHeaderAPI, ComputationAPI, StateAPI
from eth.exceptions import HeaderNotFound, Revert, TransactionNotFound
from eth_hash.auto import keccak
from eth_typing import Address, BlockNumber, Hash32
from rlp import encode

from apps.ledger.abi import ZERO_ADDRESS, from_hex, to_hex
from darkportal.embedded.chain import CHAIN_ID, GAS_LIMIT, EmbeddedChain

MAX_LOGS = 10_000
Json = dict[str, Any]


class RpcError(Exception):
    def __init__(self, code: int, message: str, data: str | None = None) -> None:
        self.body = {"code": code, "message": message, "data": data}


class Methods:
    """Answers JSON-RPC calls from an embedded chain. `by_name` has the function for each method."""

    def __init__(self, chain: EmbeddedChain) -> None:
        self.chain = chain
        self.by_name: dict[str, Callable[..., Any]] = {
            "web3_clientVersion": lambda: "darkportal/embedded (one node, no consensus)",
            "net_version": lambda: str(CHAIN_ID),
            "net_peerCount": lambda: "0x0",
            "eth_accounts": list,
            "eth_syncing": lambda: False,
            "eth_chainId": lambda: hex(CHAIN_ID),
            "eth_gasPrice": lambda: "0x0",
            "eth_maxPriorityFeePerGas": lambda: "0x0",
            "eth_blockNumber": lambda: hex(chain.head().block_number),
            "eth_getBalance": lambda who, at: hex(self._state(at).get_balance(_address(who))),
            "eth_getCode": lambda who, at: to_hex(self._state(at).get_code(_address(who))),
            "eth_getTransactionCount": self.transaction_count,
            "eth_getStorageAt": self.storage_at,
            "eth_getBlockByNumber": self.block,
            "eth_getBlockByHash": self.block,
            "eth_getTransactionByHash": self.transaction,
            "eth_getTransactionReceipt": self.receipt,
            "eth_getLogs": self.logs,
            "eth_call": lambda call, at="latest": to_hex(self._simulate(call, at).output),
            "eth_estimateGas": self.estimate_gas,
            "eth_sendRawTransaction": lambda raw: to_hex(chain.mine(from_hex(raw)).hash),
        }

    def transaction_count(self, who: str, at: str) -> str:
        return hex(self._state(at).get_nonce(_address(who)))

    def storage_at(self, who: str, slot: str, at: str) -> str:
        return f"0x{self._state(at).get_storage(_address(who), int(slot, 16)):064x}"

    def estimate_gas(self, call: Json, at: str = "latest") -> str:
        used = GAS_LIMIT - self._simulate(call, at).get_gas_remaining()
        # One run instead of a search. The margin covers the gas that the EVM holds back.
        return hex(min(used + used // 32 + 2300, GAS_LIMIT))

    def block(self, at: str, whole: bool = False) -> Json | None:
        try:
            block = self.chain.evm.get_block_by_header(self._header(at))
        except HeaderNotFound:
            return None
        header = block.header
        hashes = [to_hex(transaction.hash) for transaction in block.transactions]
        return {
            "number": hex(header.block_number),
            "hash": to_hex(header.hash),
            "parentHash": to_hex(header.parent_hash),
            "stateRoot": to_hex(header.state_root),
            "transactionsRoot": to_hex(header.transaction_root),
            "receiptsRoot": to_hex(header.receipt_root),
            "logsBloom": f"0x{header.bloom:0512x}",
            "miner": to_hex(header.coinbase),
            "extraData": to_hex(header.extra_data),
            "nonce": to_hex(header.nonce),
            "timestamp": hex(header.timestamp),
            "gasLimit": hex(header.gas_limit),
            "gasUsed": hex(header.gas_used),
            "baseFeePerGas": "0x0",
            "difficulty": "0x0",
            "uncles": [],
            "transactions": [self.transaction(each) for each in hashes] if whole else hashes,
        }

    def transaction(self, transaction_hash: str) -> Json | None:
        if not (block := self._block_holding(transaction_hash)):
            return None
        (transaction,) = block.transactions
        return _placement(block) | {
            "hash": to_hex(transaction.hash),
            "chainId": hex(CHAIN_ID),
            "nonce": hex(transaction.nonce),
            "gas": hex(transaction.gas),
            "gasPrice": hex(transaction.max_priority_fee_per_gas),
            "value": hex(transaction.value),
            "input": to_hex(transaction.data),
        }

    def receipt(self, transaction_hash: str) -> Json | None:
        if not (block := self._block_holding(transaction_hash)):
            return None
        (transaction,) = block.transactions
        (receipt,) = block.get_receipts(self.chain.evm.chaindb)
        created = keccak(encode([transaction.sender, transaction.nonce]))[12:]
        return _placement(block) | {
            "transactionHash": to_hex(transaction.hash),
            "status": hex(int.from_bytes(receipt.state_root)),  # where py-evm keeps the status
            "gasUsed": hex(receipt.gas_used),
            "cumulativeGasUsed": hex(receipt.gas_used),
            "effectiveGasPrice": hex(transaction.max_priority_fee_per_gas),
            "contractAddress": None if transaction.to else to_hex(created),
            "logsBloom": f"0x{receipt.bloom:0512x}",
            "logs": self.logs({"blockHash": to_hex(block.hash)}),
        }

    def logs(self, query: Json) -> list[Json]:
        first, last = (
            self._number(query.get("blockHash") or query.get(end, "latest"))
            for end in ("fromBlock", "toBlock")
        )
        rows = self.chain.connection.execute(
            "SELECT * FROM logs WHERE block BETWEEN ? AND ? ORDER BY block, position", (first, last)
        )
        logs: list[Json] = []
        for number, position, block_hash, transaction_hash, address, topics, data in rows:
            log = {
                "blockNumber": hex(number),
                "blockHash": to_hex(block_hash),
                "transactionHash": to_hex(transaction_hash),
                "transactionIndex": "0x0",
                "logIndex": hex(position),
                "address": to_hex(address),
                "topics": json.loads(topics),
                "data": to_hex(data),
                "removed": False,
            }
            if _is_wanted(log, query):
                logs.append(log)
            if len(logs) > MAX_LOGS:
                raise RpcError(-32005, f"More than {MAX_LOGS} logs: ask for fewer blocks")
        return logs

    def _simulate(self, call: Json, at: str) -> ComputationAPI:
        computation = self.chain.simulate(
            self._header(at),
            _address(call.get("from") or ZERO_ADDRESS),
            from_hex(call.get("to") or ""),
            from_hex(call.get("data") or call.get("input") or ""),
            int(call.get("value") or "0x0", 16),
        )
        if computation.is_error:
            if isinstance(computation.error, Revert):
                raise RpcError(3, "execution reverted", to_hex(computation.output))
            raise RpcError(-32000, repr(computation.error))
        return computation

    def _block_holding(self, transaction_hash: str) -> BlockAPI | None:
        evm = self.chain.evm
        try:
            number, _ = evm.chaindb.get_transaction_index(Hash32(from_hex(transaction_hash)))
        except TransactionNotFound:
            return None
        return evm.get_canonical_block_by_number(number)

    def _number(self, at: str) -> int:
        if at in ("latest", "pending", "safe", "finalized"):
            return self.chain.head().block_number
        if len(at) == 66:
            return self.chain.evm.get_block_header_by_hash(Hash32(from_hex(at))).block_number
        return 0 if at == "earliest" else int(at, 16)

    def _header(self, at: str) -> BlockHeaderAPI:
        return self.chain.evm.get_canonical_block_header_by_number(BlockNumber(self._number(at)))

    def _state(self, at: str) -> StateAPI:
        return self.chain.evm.get_vm(self._header(at)).state


def _address(text: str) -> Address:
    return Address(from_hex(text))


def _placement(block: BlockAPI) -> Json:
    """Returns the fields that a transaction and its receipt have in common."""
    (transaction,) = block.transactions
    return {
        "blockNumber": hex(block.number),
        "blockHash": to_hex(block.hash),
        "transactionIndex": "0x0",
        "type": hex(transaction.type_id or 0),
        "from": to_hex(transaction.sender),
        "to": to_hex(transaction.to) if transaction.to else None,
    }


def _is_wanted(log: Json, query: Json) -> bool:
    """Tells whether a log matches the address and topics of an `eth_getLogs` filter."""
    wanted_topics = query.get("topics") or []
    return (
        _matches(log["address"], query.get("address"))
        and len(wanted_topics) <= len(log["topics"])
        and all(map(_matches, log["topics"], wanted_topics))
    )


def _matches(value: str, wanted: str | list[str] | None) -> bool:
    choices = [wanted] if isinstance(wanted, str) else wanted
    return not choices or value in (choice.lower() for choice in choices)

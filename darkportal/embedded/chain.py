"""A one-node EVM chain on py-evm, kept in SQLite. Gas is free and each transaction is a block."""

import json
import sqlite3
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, cast

from eth.abc import BlockAPI, BlockHeaderAPI, ComputationAPI, ReceiptAPI, SignedTransactionAPI
from eth.chains.base import Chain
from eth.consensus.pos import PosConsensus
from eth.db.atomic import AtomicDB
from eth.db.backends.base import BaseDB
from eth.vm.forks.shanghai import ShanghaiVM
from eth.vm.spoof import SpoofTransaction
from eth_typing import Address, BlockNumber
from eth_utils.exceptions import ValidationError

CHAIN_ID = 1337
GAS_LIMIT = 30_000_000

SCHEMA = """
PRAGMA journal_mode = WAL;
PRAGMA synchronous = FULL;
CREATE TABLE IF NOT EXISTS store (key BLOB PRIMARY KEY, value BLOB NOT NULL);
CREATE TABLE IF NOT EXISTS logs (
    block INTEGER, position INTEGER, block_hash BLOB, transaction_hash BLOB,
    address BLOB, topics TEXT, data BLOB, PRIMARY KEY (block, position)
);
"""


class _Store(BaseDB):
    """py-evm's key-value database, kept in a SQLite table."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._sql = connection.execute

    def __getitem__(self, key: bytes) -> bytes:
        for (value,) in self._sql("SELECT value FROM store WHERE key = ?", (key,)):
            return bytes(value)
        raise KeyError(key)

    def __setitem__(self, key: bytes, value: bytes) -> None:
        self._sql("REPLACE INTO store VALUES (?, ?)", (key, value))

    def __delitem__(self, key: bytes) -> None:
        if not self._sql("DELETE FROM store WHERE key = ?", (key,)).rowcount:
            raise KeyError(key)


class _VM(ShanghaiVM):
    consensus_class = PosConsensus


class _Chain(Chain):
    chain_id = CHAIN_ID
    vm_configuration = ((BlockNumber(0), _VM),)


class EmbeddedChain:
    """An EVM chain in a SQLite file, which mines one block for each transaction.

    It is not safe for threads, so its server takes one call at a time.
    """

    def __init__(self, path: Path | str) -> None:
        self.clock: Callable[[], float] = time.time
        self.connection = sqlite3.connect(path, check_same_thread=False)
        self.connection.executescript(SCHEMA)
        database = AtomicDB(_Store(self.connection))
        if not self.connection.execute("SELECT 1 FROM store").fetchone():
            genesis: dict[str, Any] = {
                "gas_limit": GAS_LIMIT,
                "timestamp": int(self.clock()),
                "base_fee_per_gas": 0,
            }
            with self.connection:
                _Chain.from_genesis(database, genesis)
        self.evm = _Chain(database)

    def head(self) -> BlockHeaderAPI:
        return self.evm.get_canonical_head()

    def mine(self, raw: bytes) -> SignedTransactionAPI:
        """Applies a signed transaction as a new block, which is on disk when this returns."""
        transaction = _VM.get_transaction_builder().decode(raw)
        transaction.validate()
        if transaction.chain_id != CHAIN_ID:
            raise ValidationError("Wrong chainId")
        header = self._next_header(self.head())
        with self.connection:
            vm = self.evm.get_vm(header)
            receipt, _ = vm.apply_transaction(header, transaction)
            block = vm.set_block_transactions_and_withdrawals(
                vm.get_block(), vm.add_receipt_to_header(header, receipt), [transaction], [receipt]
            )
            block = vm.finalize_block(block).block
            self.evm.chaindb.persist_block(block)
            self._keep_logs(block, receipt)
        return transaction

    def simulate(
        self, parent: BlockHeaderAPI, sender: bytes, to: bytes, data: bytes, value: int
    ) -> ComputationAPI:
        """Runs a call as if in the block after `parent`, with all the gas, and stores nothing."""
        state = self.evm.get_vm(self._next_header(parent)).state
        unsigned = _VM.create_unsigned_transaction(
            nonce=state.get_nonce(Address(sender)),
            gas_price=0,
            gas=GAS_LIMIT,
            to=Address(to),
            value=value,
            data=data,
        )
        spoofed = SpoofTransaction(unsigned, from_=sender)
        return state.apply_transaction(cast(SignedTransactionAPI, spoofed))

    def _next_header(self, parent: BlockHeaderAPI) -> BlockHeaderAPI:
        # Blocks may share a second. Were each a second later, a bulk load would outrun the clock.
        header: BlockHeaderAPI = _VM.create_header_from_parent(parent).copy(
            timestamp=max(int(self.clock()), parent.timestamp),
            gas_limit=GAS_LIMIT,
            base_fee_per_gas=0,
        )
        return header

    def _keep_logs(self, block: BlockAPI, receipt: ReceiptAPI) -> None:
        """Stores a block's logs in a table, since reading them back from receipts is slow."""
        origin = block.hash, block.transactions[0].hash
        for position, log in enumerate(receipt.logs):
            topics = json.dumps([f"0x{topic:064x}" for topic in log.topics])
            self.connection.execute(
                "INSERT INTO logs VALUES (?, ?, ?, ?, ?, ?, ?)",
                (block.number, position, *origin, log.address, topics, log.data),
            )

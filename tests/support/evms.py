"""The nodes that the chain's tests can run on. Each can be put back, and sent into the future."""

import json
import sqlite3
import threading
import time
from contextlib import contextmanager
from unittest import mock

from web3 import HTTPProvider

from apps.ledger.node import Node
from benchmarks import anvil
from darkportal.embedded.chain import EmbeddedChain
from darkportal.embedded.chain_server import ChainServer
from tests.support import besu


class Embedded:
    def __init__(self, server):
        self.chain, self.url = server.methods.chain, f"http://127.0.0.1:{server.server_port}"

    def clock(self):
        return self.chain.clock()

    def snapshot(self):
        saved = sqlite3.connect(":memory:")
        self.chain.connection.backup(saved)
        return saved

    def revert(self, saved):
        saved.backup(self.chain.connection)

    def remember(self):
        self._founded = self.snapshot()

    def reset(self):
        self.revert(self._founded)
        self.chain.clock = time.time

    def wait_days(self, days):
        now = self.clock()
        self.chain.clock = lambda: now + days * 86400


class Anvil:
    def __init__(self, own_url, url):
        self.control, self.url, self._ahead = Node(own_url), url, 0

    def clock(self):
        return time.time() + self._ahead

    def snapshot(self):
        return self.control.rpc("evm_snapshot")

    def revert(self, saved):
        self.control.rpc("evm_revert", saved)
        self.control.rpc("evm_setTime", int(self.clock()))

    def remember(self):
        self._founded = self.snapshot()

    def reset(self):
        self._ahead = 0
        self.revert(self._founded)
        self.remember()

    def wait_days(self, days):
        self._ahead += days * 86400
        self.control.rpc("evm_setTime", int(self.clock()))
        self.control.rpc("evm_mine")  # a dry run takes its time from the latest block


@contextmanager
def embedded():
    with ChainServer(EmbeddedChain(":memory:"), 0) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        evm = Embedded(server)
        with _called_directly(server, evm.url):
            yield evm
        server.shutdown()


def _called_directly(server, url):
    """Hands this process's calls straight to the server, since HTTP costs as much as the EVM.

    Proxies, other processes and the runs on anvil still go over HTTP.
    """
    over_http = HTTPProvider.make_request

    def make_request(provider, method, params):
        if provider.endpoint_uri != url:
            return over_http(provider, method, params)
        call = json.loads(provider.encode_rpc_request(method, params))
        return json.loads(json.dumps(server.answer(call)))

    return mock.patch.object(HTTPProvider, "make_request", make_request)


@contextmanager
def on_anvil(like_besu):
    with anvil.node() as url, besu.proxy(url, like_besu) as proxy:
        proxy.waits_for_blocks = True
        yield Anvil(url, proxy.url)


KINDS = {"embedded": embedded, "anvil": lambda: on_anvil(False), "besu": lambda: on_anvil(True)}

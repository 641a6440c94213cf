"""Serves the embedded chain on loopback: `python -m darkportal.embedded.chain_server FILE PORT`."""

import json
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any

from darkportal.embedded.chain import EmbeddedChain
from darkportal.embedded.chain_methods import Methods, RpcError

MAX_REQUEST_BYTES = 5 * 2**20


class ChainServer(ThreadingHTTPServer):
    """An HTTP server on loopback that answers JSON-RPC calls to the chain, one at a time."""

    request_queue_size = 128

    def __init__(self, chain: EmbeddedChain, port: int) -> None:
        super().__init__(("127.0.0.1", port), _Handler)
        self.methods = Methods(chain)
        self.lock = threading.Lock()

    def answer(self, call: Any) -> dict[str, Any]:
        reply = {"jsonrpc": "2.0", "id": call.get("id") if isinstance(call, dict) else None}
        try:
            if call["method"] not in self.methods.by_name:
                raise RpcError(-32601, "Method not found")
            with self.lock:
                result = self.methods.by_name[call["method"]](*call.get("params", []))
        except RpcError as error:
            return reply | {"error": error.body}
        except Exception as error:  # py-evm and rlp reject bad input with many kinds
            return reply | {"error": {"code": -32000, "message": str(error) or repr(error)}}
        return reply | {"result": result}


class _Handler(BaseHTTPRequestHandler):
    server: ChainServer
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def do_POST(self) -> None:
        try:
            length = int(self.headers.get("Content-Length", ""))
            if not 0 < length <= MAX_REQUEST_BYTES:
                raise ValueError(length)
            calls = json.loads(self.rfile.read(length))
        except ValueError:
            self.send_error(400, "Send one JSON-RPC request of at most 5 MB")
            return
        answer = self.server.answer
        reply = list(map(answer, calls)) if isinstance(calls, list) else answer(calls)
        body = json.dumps(reply).encode()
        self.send_response(200)
        self.send_header("Content-Type", "application/json")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, format: str, *args: Any) -> None:
        """Logs no requests, since the follower's polling would fill the log."""


if __name__ == "__main__":
    ChainServer(EmbeddedChain(sys.argv[1]), int(sys.argv[2])).serve_forever()

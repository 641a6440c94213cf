"""Finds free TCP ports, and tells whether something listens on one."""

import socket

LOOPBACK = "127.0.0.1"


def is_free(port: int, host: str = LOOPBACK) -> bool:
    try:
        socket.create_server((host, port)).close()
    except OSError:
        return False
    return True


def any_free() -> int:
    with socket.create_server((LOOPBACK, 0)) as server:
        return int(server.getsockname()[1])


def answers(port: int) -> bool:
    """Tells whether something listens on a port. A socket can also connect to itself there."""
    with socket.socket() as client:
        return client.connect_ex((LOOPBACK, port)) == 0 and client.getsockname()[1] != port

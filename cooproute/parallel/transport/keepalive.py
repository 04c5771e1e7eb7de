"""Detects a host that has died or is cut off, which MPI and its launchers may never do.

Each rank keeps an idle TCP connection to the first rank of its host, and that rank keeps one to
rank 0. The operating system sends and answers the keepalive probes, so a rank that is only busy or
suspended is never taken for lost. A rank that exits closes its own connections, so every rank
learns of the loss.
"""

import secrets
import selectors
import socket
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

MAX_SILENCE = 60  # seconds without an answer, after which a host counts as lost
CONNECT_TIMEOUT = 10.0
LOOPBACK = "127.0.0.1"
TOKEN_BYTES = 16


def watch_hosts(comm: Any, on_loss: Callable[[str], object]) -> list[str]:
    """Have a thread call `on_loss` with the name of a lost host. All ranks must call this.

    It gives the hosts that cannot be watched. A job on one host opens no connection.
    """
    hosts: list[str] = comm.allgather(socket.gethostname())
    firsts = {host: rank for rank, host in reversed(list(enumerate(hosts)))}
    if len(firsts) == 1:
        return []
    parents = {rank: 0 if firsts[h] == rank else firsts[h] for rank, h in enumerate(hosts) if rank}
    listener, connections = None, {}
    if comm.rank in parents.values():
        with suppress(OSError):
            listener = socket.create_server((LOOPBACK if comm.rank else "", 0), backlog=len(hosts))
    token = secrets.token_bytes(TOKEN_BYTES)
    ports = comm.allgather(listener.getsockname()[1] if listener else None)
    if comm.rank and (port := ports[parent := parents[comm.rank]]):
        address = LOOPBACK if hosts[parent] == hosts[comm.rank] else hosts[parent]
        with suppress(OSError):
            connection = socket.create_connection((address, port), CONNECT_TIMEOUT)
            connection.sendall(token)
            connections[connection] = hosts[parent]
    tokens = comm.allgather(token if connections else None)
    if listener:
        children = (rank for rank in parents if parents[rank] == comm.rank and tokens[rank])
        with listener:
            connections |= _accept(listener, {tokens[rank]: hosts[rank] for rank in children})
    if connections:
        threading.Thread(target=_watch, args=(connections, on_loss), daemon=True).start()
    return sorted({hosts[rank] for rank in parents if not tokens[rank]})


def _accept(listener: socket.socket, expected: dict[bytes, str]) -> dict[socket.socket, str]:
    """Accept the connections that send an expected token, and give each with its host."""
    connections = {}
    listener.settimeout(CONNECT_TIMEOUT)
    with suppress(OSError):
        while expected:
            connection, _ = listener.accept()
            connection.settimeout(CONNECT_TIMEOUT)
            with suppress(OSError, KeyError):
                connections[connection] = expected.pop(connection.recv(TOKEN_BYTES))
            if connection not in connections:
                connection.close()
    return connections


def _watch(connections: dict[socket.socket, str], on_loss: Callable[[str], object]) -> None:
    pause = max(1, MAX_SILENCE // 6)
    probing = {
        "TCP_KEEPIDLE" if hasattr(socket, "TCP_KEEPIDLE") else "TCP_KEEPALIVE": pause,
        "TCP_KEEPINTVL": pause,
        "TCP_KEEPCNT": MAX_SILENCE // pause - 1,
    }
    selector = selectors.DefaultSelector()
    for connection, host in connections.items():
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
        for name, value in probing.items():
            with suppress(AttributeError, OSError):  # the system's default then holds
                connection.setsockopt(socket.IPPROTO_TCP, getattr(socket, name), value)
        selector.register(connection, selectors.EVENT_READ, host)
    # Nothing more is sent, so a connection becomes readable only when it breaks.
    while not (broken := selector.select()):
        pass
    on_loss(broken[0][0].data)

"""Sends the family to every rank, and its large arrays only once to each host."""

import socket
from collections import defaultdict, deque
from collections.abc import Iterator, Mapping

from cooproute.parallel.protocol import Family
from cooproute.parallel.shared_arrays import Payload, SharedBuffer, for_sending, serialize

MAX_COPIES = 2  # in flight at once, since each takes the master's memory until it is sent


class FamilyBroadcast:
    """Sends a copy of the arrays to a host's first rank, and their address there to the others.

    `hosts` has None for a rank in the master's own process.
    """

    def __init__(self, family: Family, hosts: Mapping[int, str | None]) -> None:
        self._family, self._hosts = family, hosts
        self._payload: Payload | None = None
        self._shared: SharedBuffer | None = None
        if any(hosts.values()):
            self._payload, self._shared = serialize(family)
        self._addresses: dict[str | None, str | None] = {}
        if self._shared:
            self._addresses[socket.gethostname()] = self._shared.address
        self._due = deque(hosts)
        self._awaiting_address: dict[str | None, list[int]] = defaultdict(list)
        self._needing_copies: deque[int] = deque()
        self._copying: set[int] = set()

    def sendable(self) -> Iterator[tuple[int, Family | Payload]]:
        """Give the ranks that can be set up now, each with what to send it."""
        payload, shared = self._payload, self._shared
        while self._due:
            host = self._hosts[rank := self._due.popleft()]
            if host is None or payload is None or shared is None:
                yield rank, payload if payload and host else self._family
            elif address := self._addresses.get(host):
                yield rank, for_sending(payload, shared, address)
            elif host in self._awaiting_address:
                self._awaiting_address[host].append(rank)
            else:
                self._needing_copies.append(rank)
                if host not in self._addresses:
                    self._awaiting_address[host] = []
        while payload and shared and self._needing_copies and len(self._copying) < MAX_COPIES:
            self._copying.add(rank := self._needing_copies.popleft())
            yield rank, for_sending(payload, shared, None)

    def note_ready(self, rank: int, address: str | None) -> None:
        self._copying.discard(rank)
        self._addresses.setdefault(self._hosts[rank], address)
        self._due += self._awaiting_address.pop(self._hosts[rank], [])

    def resend(self, rank: int, *, copy: bool) -> None:
        self._copying.discard(rank)
        (self._needing_copies if copy else self._due).append(rank)

    def close(self) -> None:
        if self._shared:
            self._shared.close()

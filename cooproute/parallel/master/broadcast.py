"""Gets the family to every rank, with its large arrays sent once to each host."""

import socket
from collections import defaultdict, deque
from collections.abc import Iterator, Mapping

from cooproute.parallel.protocol import Family
from cooproute.parallel.shared_arrays import Parcel, Shelf, addressed, pack

COPIES_AT_ONCE = 2  # each takes the master's memory while it travels


class FamilyBroadcast:
    """`hosts` has None for a rank in the master's own process."""

    def __init__(self, family: Family, hosts: Mapping[int, str | None]) -> None:
        self._family, self._hosts = family, hosts
        self._parcel: Parcel | None = None
        self._shelf: Shelf | None = None
        if any(hosts.values()):
            self._parcel, self._shelf = pack(family)
        self._addresses: dict[str | None, str | None] = {}
        if self._shelf:
            self._addresses[socket.gethostname()] = self._shelf.address
        self._due = deque(hosts)
        self._behind_first: dict[str | None, list[int]] = defaultdict(list)
        self._needing_copies: deque[int] = deque()
        self._copying: set[int] = set()

    def deliveries(self) -> Iterator[tuple[int, Family | Parcel]]:
        """Give what can be sent now."""
        parcel, shelf = self._parcel, self._shelf
        while self._due:
            host = self._hosts[rank := self._due.popleft()]
            if host is None or parcel is None or shelf is None:
                yield rank, parcel if parcel and host else self._family
            elif address := self._addresses.get(host):
                yield rank, addressed(parcel, shelf, address)
            elif host in self._behind_first:
                self._behind_first[host].append(rank)
            else:
                self._needing_copies.append(rank)
                if host not in self._addresses:
                    self._behind_first[host] = []
        while parcel and shelf and self._needing_copies and len(self._copying) < COPIES_AT_ONCE:
            self._copying.add(rank := self._needing_copies.popleft())
            yield rank, addressed(parcel, shelf, None)

    def ready(self, rank: int, address: str | None) -> None:
        self._copying.discard(rank)
        self._addresses.setdefault(self._hosts[rank], address)
        self._due += self._behind_first.pop(self._hosts[rank], [])

    def again(self, rank: int, *, copy: bool) -> None:
        self._copying.discard(rank)
        (self._needing_copies if copy else self._due).append(rank)

    def close(self) -> None:
        if self._shelf:
            self._shelf.close()

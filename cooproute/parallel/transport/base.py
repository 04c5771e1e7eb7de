"""The interface of a transport, which moves messages between the master and the workers."""

from collections.abc import Mapping
from typing import Protocol


class Transport(Protocol):
    """The master's connections to the workers. No call waits for a worker, which may stall."""

    @property
    def hosts(self) -> Mapping[int, str | None]:
        """The ranks in order, each with its host, or None if it is in the master's process."""

    def open(self) -> None: ...

    def send(self, rank: int, message: object) -> None: ...

    def receive(self, timeout: float) -> tuple[int, object] | None:
        """Sleep until a message comes, or give None after `timeout` seconds."""

    def replace(self, rank: int) -> None:
        """Restart a rank that this transport has reported as `Lost`."""

    def close(self) -> None: ...

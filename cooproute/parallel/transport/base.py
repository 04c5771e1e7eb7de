"""The two ends of a way to move messages. A transport knows nothing of what they mean."""

from collections.abc import Mapping
from typing import Protocol


class Transport(Protocol):
    """The master's lines to all workers. No call waits for a worker, since any may have stalled."""

    @property
    def hosts(self) -> Mapping[int, str | None]:
        """The ranks in order, each with its host, or None if it is in the master's process."""

    def open(self) -> None: ...

    def send(self, rank: int, message: object) -> None: ...

    def receive(self, timeout: float) -> tuple[int, object] | None:
        """Sleep until a message comes, or give None after `timeout` seconds."""

    def replace(self, rank: int) -> None:
        """Start a rank anew, which this transport has reported `Lost`."""

    def close(self) -> None: ...

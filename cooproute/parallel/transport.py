"""The two ends of a way to move messages. A transport knows nothing of what they mean."""

from collections.abc import Sequence
from pathlib import Path
from typing import Protocol


class Link(Protocol):
    """A worker's line to the master."""

    def send(self, message: object) -> None: ...

    def receive(self, timeout: float) -> object | None:
        """Sleep until a message comes, or give None after `timeout` seconds."""


class Transport(Protocol):
    """The master's lines to all workers."""

    @property
    def ranks(self) -> Sequence[int]: ...

    def scratch_parent(self, out: Path | None) -> Path | None:
        """Name a folder that every rank can see; None stands for the system's temporary one."""

    def open(self) -> None: ...

    def send(self, rank: int, message: object) -> None: ...

    def receive(self, timeout: float) -> tuple[int, object] | None:
        """Sleep until a message comes, or give None after `timeout` seconds."""

    def close(self) -> None: ...

"""Runs workers as threads of the master's process. The kernels and SCIP release the GIL."""

import math
import threading
from collections.abc import Mapping, Sequence
from queue import Empty, Queue
from typing import TypeVar

from cooproute.parallel.messages import Setup, Stop
from cooproute.parallel.worker_loop import serve

T = TypeVar("T")


class ThreadTransport:
    def __init__(self, ranks: Sequence[int]) -> None:
        self.hosts: Mapping[int, str | None] = dict.fromkeys(ranks)
        self._inbox: Queue[tuple[int, object]] = Queue()
        self._links = {rank: _ThreadLink(rank, self._inbox) for rank in ranks}

    def open(self) -> None:
        for link in self._links.values():
            threading.Thread(target=link.work, name="cooproute worker", daemon=True).start()

    def send(self, rank: int, message: object) -> None:
        self._links[rank].inbox.put(message)

    def receive(self, timeout: float) -> tuple[int, object] | None:
        return take(self._inbox, timeout)

    def replace(self, rank: int) -> None:
        raise NotImplementedError("a thread is never lost")

    def close(self) -> None:
        for rank in self.hosts:
            self.send(rank, Stop())


class _ThreadLink:
    def __init__(self, rank: int, master: Queue[tuple[int, object]]) -> None:
        self.inbox: Queue[object] = Queue()
        self._rank = rank
        self._master = master

    def work(self) -> None:
        if isinstance(setup := self.receive(math.inf), Setup):
            serve(self, setup)

    def send(self, message: object) -> None:
        self._master.put((self._rank, message))

    def receive(self, timeout: float) -> object | None:
        return take(self.inbox, timeout)


def take(queue: Queue[T], timeout: float) -> T | None:
    # Python 3.11's SimpleQueue would wait for ever if a signal came just as its time ran out.
    try:
        return queue.get(timeout=None if math.isinf(timeout) else timeout)
    except Empty:
        return None

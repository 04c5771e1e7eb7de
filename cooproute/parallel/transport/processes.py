"""Runs workers as local processes, for runs without MPI."""

import math
import multiprocessing
import os
import signal
import socket
import sys
import threading
import types
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection
from queue import Queue

from cooproute.parallel.machine import ONE_THREAD, die_with_parent
from cooproute.parallel.messages import Lost, Setup, Stop
from cooproute.parallel.signals import STOP_SIGNALS
from cooproute.parallel.transport.children import program, safe_spawning
from cooproute.parallel.transport.threads import take
from cooproute.parallel.worker_loop import serve


class ProcessTransport:
    def __init__(self, workers: int) -> None:
        self.hosts: Mapping[int, str | None] = dict.fromkeys(
            range(1, workers + 1), socket.gethostname()
        )
        self._inbox: Queue[tuple[int, object]] = Queue()
        self._children: dict[int, _Child] = {}

    def open(self) -> None:
        for rank in self.hosts:
            self.replace(rank)

    def send(self, rank: int, message: object) -> None:
        self._children[rank].outbox.put(message)

    def receive(self, timeout: float) -> tuple[int, object] | None:
        received = take(self._inbox, timeout)
        if received and isinstance(received[1], Lost):
            return received[0], Lost(self._children[received[0]].end())
        return received

    def replace(self, rank: int) -> None:
        with safe_spawning(), _child_environment():
            self._children[rank] = _Child(rank, self._inbox)

    def close(self) -> None:
        for child in self._children.values():
            child.process.kill()
        for child in self._children.values():
            child.end()


class _Child:
    """A worker process. A pipe blocks if its other end stalls, so each direction has a thread."""

    def __init__(self, rank: int, inbox: Queue[tuple[int, object]]) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, theirs = context.Pipe()
        self.outbox: Queue[object] = Queue()
        work = program(__name__, "_work"), {"arguments": (theirs, os.getpid())}
        self.process = context.Process(target=exec, args=work, daemon=True)
        self.process.start()
        theirs.close()
        self._threads = [
            threading.Thread(target=self._write, daemon=True),
            threading.Thread(target=self._read, args=(rank, inbox), daemon=True),
        ]
        for thread in self._threads:
            thread.start()

    def end(self) -> str:
        """Clean up after a process that has died or been killed, and say how it ended."""
        self.process.join(1)
        self.process.kill()
        self.outbox.put(None)
        for thread in self._threads:
            thread.join(1)
        self._pipe.close()
        if (code := self.process.exitcode or 0) < 0:
            return f"its process was killed by signal {-code}"
        return f"its process ended with status {code}"

    def _write(self) -> None:
        with suppress(OSError):
            while (message := self.outbox.get()) is not None:
                self._pipe.send(message)

    def _read(self, rank: int, inbox: Queue[tuple[int, object]]) -> None:
        try:
            with suppress(EOFError, OSError):
                while True:
                    inbox.put((rank, self._pipe.recv()))
        finally:
            inbox.put((rank, Lost("")))


@contextmanager
def _child_environment() -> Iterator[None]:
    """Set up what spawned processes inherit, and put it back afterwards."""
    environment = {name: os.environ.get(name) for name in ONE_THREAD}
    os.environ.update(ONE_THREAD)
    # A child would otherwise run the user's script again, which needs a `__main__` guard.
    main, sys.modules["__main__"] = sys.modules["__main__"], types.ModuleType("__main__")
    if sys.platform != "win32":
        # Ctrl-C reaches the whole process group, but only the master should act on it.
        resource_tracker.ensure_running()  # starting it would unblock the signals
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, STOP_SIGNALS)
    try:
        yield
    finally:
        if sys.platform != "win32":
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        sys.modules["__main__"] = main
        for name, value in environment.items():
            os.environ.pop(name) if value is None else os.environ.update({name: value})


class _PipeLink:
    def __init__(self, pipe: Connection) -> None:
        self._pipe = pipe

    def send(self, message: object) -> None:
        with suppress(OSError):
            self._pipe.send(message)

    def receive(self, timeout: float) -> object | None:
        try:
            ready = self._pipe.poll(None if math.isinf(timeout) else timeout)
            return self._pipe.recv() if ready else None
        except (EOFError, OSError):
            return Stop()  # the master has died


def _end_with_master() -> None:
    """Exit when the master does. A worker busy in a user's heuristic would not notice."""
    if master := multiprocessing.parent_process():
        master.join()
        os._exit(1)


def _work(pipe: Connection, parent: int) -> None:
    die_with_parent(parent)
    if sys.platform != "linux":
        threading.Thread(target=_end_with_master, daemon=True).start()
    link = _PipeLink(pipe)
    if isinstance(setup := link.receive(math.inf), Setup):
        serve(link, setup)
        link.receive(math.inf)  # the master would take an exit now for a crash

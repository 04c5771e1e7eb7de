"""Workers as local processes, for runs without MPI."""

import math
import multiprocessing
import os
import shutil
import signal
import sys
import types
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from pathlib import Path

from cooproute.parallel.machine import ONE_THREAD
from cooproute.parallel.messages import Failure, Setup, Stop
from cooproute.parallel.signals import STOP_SIGNALS
from cooproute.parallel.worker import serve


class ProcessTransport:
    def __init__(self, workers: int) -> None:
        self.ranks = range(1, workers + 1)
        self._processes: dict[int, BaseProcess] = {}
        self._pipes: dict[int, Connection] = {}

    def scratch_parent(self, out: Path | None) -> Path | None:
        return None

    def open(self) -> None:
        context = multiprocessing.get_context("spawn")
        with _fit_for_children():
            for rank in self.ranks:
                self._pipes[rank], theirs = context.Pipe()
                process = context.Process(target=_work, args=(theirs,), daemon=True)
                process.start()
                self._processes[rank] = process
                theirs.close()

    def send(self, rank: int, message: object) -> None:
        # A worker that has died is reported by `receive`.
        with suppress(KeyError, OSError):
            self._pipes[rank].send(message)

    def receive(self, timeout: float) -> tuple[int, object] | None:
        ready = wait(list(self._pipes.values()), timeout)
        for rank, pipe in self._pipes.items():
            if pipe in ready:
                # Moving it to the back lets no busy rank starve the others.
                self._pipes[rank] = self._pipes.pop(rank)
                try:
                    return rank, pipe.recv()
                except (EOFError, OSError):
                    self._pipes.pop(rank).close()
                    return rank, self._obituary(rank)
        return None

    def close(self) -> None:
        for process in self._processes.values():
            process.kill()
        for process in self._processes.values():
            process.join()
        for pipe in self._pipes.values():
            pipe.close()

    def _obituary(self, rank: int) -> Failure:
        self._processes[rank].join(1)
        code = self._processes[rank].exitcode or 0
        cause = f"was killed by signal {-code}" if code < 0 else f"ended with status {code}"
        return Failure(f"its process {cause}")


@contextmanager
def _fit_for_children() -> Iterator[None]:
    """Set up what spawned processes inherit, and put it back afterwards."""
    environment = {name: os.environ.get(name) for name in ONE_THREAD}
    os.environ.update(ONE_THREAD)
    # A child would otherwise run the user's script again, which needs a `__main__` guard.
    main, sys.modules["__main__"] = sys.modules["__main__"], types.ModuleType("__main__")
    mask = None
    if hasattr(signal, "pthread_sigmask"):
        # Ctrl-C reaches the whole process group, but only the master should act on it.
        resource_tracker.ensure_running()  # starting it would unblock the signals
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, STOP_SIGNALS)
    try:
        yield
    finally:
        if mask is not None:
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


def _work(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    link = _PipeLink(pipe)
    if isinstance(setup := link.receive(math.inf), Setup):
        serve(link, setup)
        # A living master ends this process, so getting past here means that it was killed.
        with suppress(EOFError, OSError):
            while True:
                pipe.recv()
        if setup.folder:
            shutil.rmtree(setup.folder.parent, ignore_errors=True)

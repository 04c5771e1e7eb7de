"""Workers as MPI ranks. A blocking receive would spin, so every wait here probes and sleeps."""

import math
import socket
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cooproute.model.errors import InputError
from cooproute.parallel.machine import allowed_cores, launched_ranks, usable_cores
from cooproute.parallel.messages import Failure, Setup
from cooproute.parallel.roles import RANKS_PER_COVER
from cooproute.parallel.threads import ThreadTransport
from cooproute.parallel.worker import describe, serve

NAP = 0.002  # seconds between two probes
LONGEST_NAP = 0.02
SETUPS_AT_ONCE = 4


@dataclass(frozen=True)
class _Dismissal:
    outcome: object


@dataclass(frozen=True)
class _Farewell:
    pass


def launcher_world() -> Any:
    """Give `COMM_WORLD` under a launcher of several processes, and otherwise None."""
    if (launched := launched_ranks() or 1) == 1:
        return None
    try:
        from mpi4py import MPI
    except (ImportError, RuntimeError) as error:
        raise InputError(
            f"{launched} processes were launched, but MPI cannot be loaded "
            f"({str(error).splitlines()[0]}); load the cluster's MPI, or install the extra `mpich`"
        ) from None
    if MPI.COMM_WORLD.size == 1:
        raise InputError(
            f"{launched} processes were launched, but each sees only itself: the launcher does not "
            f"belong to {MPI.get_vendor()[0]}, the MPI library in use. Use that library's mpirun, "
            "or srun with --mpi=pmi2 for MPICH and --mpi=pmix for Open MPI"
        )
    return MPI.COMM_WORLD


def _join(comm: Any) -> tuple[Any, list[tuple[str, set[int]]]]:
    """Make a communicator of our own, so that no message of the user's program is taken."""
    own = comm.Dup()
    return own, own.gather((socket.gethostname(), allowed_cores()))


class MpiTransport:
    """Rank 0's end. It is made while the other ranks call `follow`, and ends with `dismiss`."""

    def __init__(self, comm: Any) -> None:
        from mpi4py import MPI

        self._comm, places = _join(comm)
        self._status = MPI.Status()
        self._sending: list[Any] = []
        self._one_host = len({host for host, _ in places}) == 1
        here = [cores for host, cores in places if host == places[0][0]]
        # The master is nearly idle, so in a small job it searches too if it has a core to itself.
        works = comm.size <= RANKS_PER_COVER and len(here) <= usable_cores(set().union(*here))
        self._own_worker = ThreadTransport([0] if works else [])
        self.ranks = range(0 if works else 1, comm.size)

    def scratch_parent(self, out: Path | None) -> Path | None:
        return None if self._one_host else out or Path.cwd()

    def open(self) -> None:
        self._own_worker.open()

    def send(self, rank: int, message: object) -> None:
        if rank == 0:
            self._own_worker.send(rank, message)
            return
        # Each send holds a copy of its message, and `Setup` may carry a large matrix.
        while self._unfinished_sends() >= SETUPS_AT_ONCE and isinstance(message, Setup):
            time.sleep(NAP / 4)
        self._sending.append(self._comm.isend(message, rank))

    def _unfinished_sends(self) -> int:
        self._sending = [request for request in self._sending if not request.Test()]
        return len(self._sending)

    def receive(self, timeout: float) -> tuple[int, object] | None:
        deadline = time.monotonic() + timeout
        while True:
            self._unfinished_sends()  # testing a send is what moves it on
            if (message := self._comm.improbe(status=self._status)) is not None:
                return self._status.source, message.recv()
            # Waiting on the thread's queue doubles as the sleep.
            if (own := self._own_worker.receive(NAP)) or time.monotonic() >= deadline:
                return own

    def close(self) -> None:
        self._own_worker.close()

    def dismiss(self, outcome: object, patience: float = math.inf) -> bool:
        """Hand every rank the outcome, and say whether all took it within `patience` seconds."""
        waiting = set(range(1, self._comm.size))
        for rank in waiting:
            self.send(rank, _Dismissal(outcome))
        deadline = time.monotonic() + patience
        while waiting and time.monotonic() < deadline:
            if (letter := self.receive(0.1)) and isinstance(letter[1], _Farewell):
                waiting.remove(letter[0])
        if not waiting:
            for request in self._sending:
                request.Wait()
            self._comm.Free()
        return not waiting


class _MpiLink:
    def __init__(self, comm: Any) -> None:
        self._comm = comm

    def send(self, message: object) -> None:
        request = self._comm.isend(message, 0)
        while not request.Test():
            time.sleep(NAP / 4)

    def receive(self, timeout: float) -> object | None:
        began = time.monotonic()
        while (message := self._comm.improbe(0)) is None:
            if (waited := time.monotonic() - began) >= timeout:
                return None
            time.sleep(min(LONGEST_NAP, NAP / 4 + waited / 10))
        received: object = message.recv()
        return received


def follow(comm: Any) -> object:
    """Work for rank 0 until it dismisses this rank, and give the outcome that it sends."""
    own, _ = _join(comm)
    link = _MpiLink(own)
    while True:
        try:
            message = link.receive(math.inf)
        except Exception as error:  # a message that cannot be unpickled here
            link.send(Failure(describe(error)))
            continue
        if isinstance(message, Setup):
            serve(link, message)
        elif isinstance(message, _Dismissal):
            link.send(_Farewell())
            own.Free()
            return message.outcome

"""Runs workers as MPI ranks. A blocking receive would spin, so every wait probes and sleeps."""

import math
import re
import socket
import time
from collections import defaultdict, deque
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from cooproute.model.errors import InputError, SolverError, describe_error
from cooproute.parallel.machine import allowed_cores, usable_cores
from cooproute.parallel.messages import Failure, Setup
from cooproute.parallel.roles import RANKS_PER_COVER
from cooproute.parallel.transport.launcher import Launcher
from cooproute.parallel.transport.threads import ThreadTransport
from cooproute.parallel.worker_loop import serve

POLL_INTERVAL = 0.002  # seconds between two probes
MAX_POLL_INTERVAL = 0.02

# Transports with unfinished sends to stalled ranks are kept here, since MPI needs their buffers.
_unfinished: list[object] = []

_INSTALL = (
    "get one by pip install 'cooproute[mpich]', "
    "or load the cluster's and pip install 'cooproute[mpi]'"
)


@dataclass(frozen=True)
class _Shutdown:
    outcome: object


@dataclass(frozen=True)
class _ShutdownAck:
    pass


def launcher_world(launcher: Launcher) -> Any:
    """Give `COMM_WORLD`, or None if the launcher turns out to have started only this process."""
    launched = f"{launcher.size or 'several'} processes were launched"
    try:
        library = _load()
    except (ImportError, RuntimeError) as error:
        if not launcher.started_several:
            return None
        raise InputError(
            f"{launched}, but MPI cannot be loaded ({str(error).splitlines()[0]}); {_INSTALL}"
        ) from None
    vendor = library.get_vendor()[0]
    # An MPICH without PMIx would abort in MPI_Init without naming the cause, so it is not started.
    if not (
        vendor == "MPICH"
        and launcher.name in ("Open MPI", "PMIx")
        and not re.search("--with-pmix(?!=no)|--with-pmi=pmix", library.Get_library_version())
    ):
        if not library.Is_initialized():
            library.Init_thread(library.THREAD_FUNNELED)
        if library.COMM_WORLD.size > 1:
            return library.COMM_WORLD
    if not launcher.started_several:
        return None
    raise InputError(
        f"{launched}, but each sees only itself: the launcher does not "
        f"belong to {vendor}, the MPI library in use. Use that library's mpirun, or srun with "
        "--mpi=pmi2 for MPICH and --mpi=pmix for Open MPI; or set MPI4PY_LIBMPI to the launcher's "
        "library"
    )


def wait_for_all(comm: Any) -> None:
    barrier = comm.Ibarrier()
    while not barrier.Test():
        time.sleep(POLL_INTERVAL)


def is_network_error(error: Exception) -> bool:
    from mpi4py import MPI

    return isinstance(error, MPI.Exception)


def library_in_use() -> str:
    try:
        name, version = _load().get_vendor()
    except (ImportError, RuntimeError):
        return f"none; {_INSTALL}"
    return f"{name} {'.'.join(map(str, version))}"


def _load() -> Any:
    """Load the MPI library without initialising it."""
    import mpi4py

    mpi4py.rc.initialize, mpi4py.rc.finalize = False, True
    from mpi4py import MPI

    return MPI


def _join(comm: Any) -> tuple[Any, list[tuple[str, set[int]]]]:
    """Duplicate the communicator, and gather each rank's host and cores on rank 0.

    The duplicate keeps our messages apart from those of the user's program.
    """
    own = comm.Dup()
    return own, own.gather((socket.gethostname(), allowed_cores()))


class MpiTransport:
    """Rank 0's side. Create it while the other ranks call `run_worker`; end it by `shut_down`."""

    def __init__(self, comm: Any) -> None:
        from mpi4py import MPI

        self._comm, places = _join(comm)
        self._status, self._mpi_error = MPI.Status(), MPI.Exception
        self.is_broken = False  # whether MPI has reported an error, as for a lost rank
        self._sending: list[Any] = []
        self._arriving: dict[int, deque[Any]] = defaultdict(deque)
        here = [cores for host, cores in places if host == places[0][0]]
        self.ranks_per_core = max(1.0, len(here) / usable_cores(set().union(*here)))
        # The master is nearly idle, so in a small job rank 0 also searches if it has its own core.
        works = comm.size <= RANKS_PER_COVER and self.ranks_per_core == 1
        self._own_worker = ThreadTransport([0] if works else [])
        self.hosts: Mapping[int, str | None] = {
            rank: host if rank else None for rank, (host, _) in enumerate(places) if rank or works
        }

    def open(self) -> None:
        self._own_worker.open()

    def send(self, rank: int, message: object) -> None:
        if rank == 0:
            self._own_worker.send(rank, message)
            return
        with self._noting_errors():
            self._sending.append(self._comm.isend(message, rank))

    def receive(self, timeout: float) -> tuple[int, object] | None:
        deadline = time.monotonic() + timeout
        while True:
            with self._noting_errors():
                # MPI makes progress on a send only when its request is tested.
                self._sending = [request for request in self._sending if not request.Test()]
                if received := self._arrived():
                    return received
            # Waiting on the thread's queue doubles as the sleep.
            if (own := self._own_worker.receive(POLL_INTERVAL)) or time.monotonic() >= deadline:
                return own

    @contextmanager
    def _noting_errors(self) -> Iterator[None]:
        try:
            yield
        except self._mpi_error as error:
            self.is_broken = True
            cause = str(error).splitlines()[0]
            raise SolverError(f"contact with a rank is lost ({cause})") from None

    def _arrived(self) -> tuple[int, object] | None:
        """Give a complete message, if any. Receives never block, as a sender may stall midway."""
        while (message := self._comm.improbe(status=self._status)) is not None:
            self._arriving[self._status.source].append(message.irecv())
        for rank, requests in self._arriving.items():
            whole, content = requests[0].test()
            if whole:
                requests.popleft()
                del self._arriving[rank]
                if requests:
                    self._arriving[rank] = requests  # reinserted last, so that ranks take turns
                return rank, content
        return None

    def replace(self, rank: int) -> None:
        raise NotImplementedError("a launcher ends the whole job when a rank is lost")

    def close(self) -> None:
        self._own_worker.close()

    def shut_down(self, outcome: object, patience: float) -> bool:
        """Send every rank the outcome, and say whether all acknowledged it.

        The wait ends once `patience` seconds pass without an acknowledgement.
        """
        waiting = set(range(1, self._comm.size))
        with suppress(SolverError):
            for rank in waiting:
                self.send(rank, _Shutdown(outcome))
            deadline = time.monotonic() + patience
            while waiting and time.monotonic() < deadline:
                if (received := self.receive(0.02)) and isinstance(received[1], _ShutdownAck):
                    waiting.remove(received[0])
                    deadline = time.monotonic() + patience
        if waiting:
            _unfinished.append(self)
        else:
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
            time.sleep(POLL_INTERVAL / 4)

    def receive(self, timeout: float) -> object | None:
        began = time.monotonic()
        while (message := self._comm.improbe(0)) is None:
            if (waited := time.monotonic() - began) >= timeout:
                return None
            time.sleep(min(MAX_POLL_INTERVAL, POLL_INTERVAL / 4 + waited / 10))
        received: object = message.recv()
        return received


def run_worker(comm: Any) -> object:
    """Work for rank 0 until it shuts this rank down, and give the outcome that it sends."""
    own, _ = _join(comm)
    link = _MpiLink(own)
    while True:
        try:
            message = link.receive(math.inf)
        except Exception as error:  # a message that cannot be unpickled here
            if is_network_error(error):
                raise
            link.send(Failure(describe_error(error)))
            continue
        if isinstance(message, Setup):
            serve(link, message)
        elif isinstance(message, _Shutdown):
            link.send(_ShutdownAck())
            own.Free()
            return message.outcome

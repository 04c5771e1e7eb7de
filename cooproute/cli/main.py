"""The entry point. Under MPI only rank 0 reads the arguments, so nothing is said twice."""

import gc
import os
import signal
import sys
import time
from contextlib import suppress
from typing import NoReturn

from cooproute.cli.status import FAULT, REFUSED
from cooproute.model.errors import InputError
from cooproute.parallel.launcher import launched_rank, launched_ranks
from cooproute.parallel.machine import ONE_THREAD
from cooproute.parallel.signals import STOP_SIGNALS, Stops

PATIENCE = 0.8  # seconds for which no rank may answer before rank 0 ends the job by force


def main() -> NoReturn:
    began = time.monotonic()
    for name, value in ONE_THREAD.items():
        os.environ.setdefault(name, value)
    # These stay until the process ends, since a launcher may send a signal twice.
    stops = Stops()
    for number in STOP_SIGNALS:
        signal.signal(number, stops.note)
    _leave(_follow() if launched_rank() else _lead(began, stops))


def _follow() -> int:
    from cooproute.parallel import mpi

    try:
        world = mpi.launcher_world()
    except InputError:
        time.sleep(1)  # a launcher may end the job before rank 0 has said why
        return REFUSED
    try:
        mpi.follow(world)
    except Exception as error:
        print(f"error: rank {world.rank} failed: {error!r}", file=sys.stderr, flush=True)
        world.Abort(FAULT)
    return 0


def _lead(began: float, stops: Stops) -> int:
    from cooproute.cli.app import run
    from cooproute.cli.launch import Launch

    if (launched_ranks() or 1) == 1:
        return run(sys.argv[1:], Launch(began, stops))
    from cooproute.parallel import mpi

    try:
        world = mpi.launcher_world()
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return REFUSED
    ranks = mpi.MpiTransport(world)
    status = run(sys.argv[1:], Launch(began, stops, ranks))
    _flush()
    if not ranks.dismiss(None, PATIENCE * max(1.0, ranks.crowding / 4)):
        print(
            "note: ending the job by force, since a rank does not answer",
            file=sys.stderr,
            flush=True,
        )
        world.Abort(status)
    return status


def _flush() -> None:
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError):
            stream.flush()


def _leave(status: int) -> NoReturn:
    _flush()
    if "mpi4py.MPI" in sys.modules:
        # MPICH signs off with its launcher in an exit handler, so the exit must be orderly.
        for number in STOP_SIGNALS:  # the interpreter would put the defaults back as it ends
            signal.signal(number, signal.SIG_IGN)
        gc.freeze()
        sys.exit(status)
    os._exit(status)  # the interpreter's clean-up takes half a second with Numba loaded

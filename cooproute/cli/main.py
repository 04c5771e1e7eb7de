"""The entry point. Under MPI only rank 0 reads the arguments, so no message is repeated."""

import gc
import os
import signal
import sys
import time
from contextlib import suppress
from typing import TYPE_CHECKING, NoReturn

from cooproute.cli.status import REFUSED
from cooproute.model.errors import InputError
from cooproute.parallel.machine import ONE_THREAD
from cooproute.parallel.signals import STOP_SIGNALS, StopSignals
from cooproute.parallel.transport.launcher import drop_inherited, find_launcher

if TYPE_CHECKING:
    from cooproute.parallel.transport.base import Transport


def main() -> NoReturn:
    began = time.monotonic()
    for name, value in ONE_THREAD.items():
        os.environ.setdefault(name, value)
    # These handlers stay until the process ends, since a launcher may send a signal twice.
    stops = StopSignals()
    for number in STOP_SIGNALS:
        signal.signal(number, stops.note)
    _leave(_take_part(began, stops))


def _take_part(began: float, stops: StopSignals) -> int:
    def run_command(ranks: "Transport | None") -> int:
        from cooproute.cli.app import run
        from cooproute.cli.launch import Launch

        status = run(sys.argv[1:], Launch(began, stops, ranks))
        _flush()
        return status

    if (launcher := find_launcher()) is None or launcher.size == 1:
        return run_command(None)
    from cooproute.parallel.transport import srun

    drop_inherited(launcher)
    if srun.is_pmi2_step(launcher):
        srun.exit_on_signal(leads=not launcher.rank)
    from cooproute.cli.ranks import Rank
    from cooproute.parallel.transport.mpi import launcher_world

    try:
        world = launcher_world(launcher)
    except InputError as error:
        # Where the launcher states no size, rank 0 may not know that there are others.
        if launcher.rank == (0 if launcher.size else 1):
            print(f"error: {error}", file=sys.stderr)
        else:
            # The cause must be given first. Some launchers end the job at the first bad status.
            time.sleep(30 if launcher.name in ("Open MPI", "PMIx") else 2)
        return REFUSED
    if world is None:
        return run_command(None)
    rank = Rank(world, launcher, stops)
    return rank.follow() if world.rank else rank.lead(run_command)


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

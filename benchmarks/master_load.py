"""Measures how many messages a second the master can take, and how many ranks that supports.

    mpirun -n 3 python -m benchmarks.master_load FILE

The real master, with a full pool and its merging and cutting, works over real MPI. Each other rank
stands for hundreds, and answers every job at once with a solution from an earlier search of FILE.
"""

import itertools
import math
import sys
import tempfile
import time
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
from mpi4py import MPI

import cooproute
from cooproute.families.routing.adapter import RoutingAdapter
from cooproute.io.runs.run_record import read_record
from cooproute.parallel import messages
from cooproute.parallel.master.clock import MAX_SLICE, SLICE, Clock
from cooproute.parallel.master.master import Master
from cooproute.parallel.master.master_loop import MasterLoop
from cooproute.parallel.roles import assign_roles
from cooproute.parallel.transport.mpi import MpiTransport, _join, _MpiLink

WORKERS = 1023
SECONDS = 15.0


class _Multiplexed:
    """Carries the messages of many ranks over the few that there are."""

    def __init__(self, real: MpiTransport, ranks: int) -> None:
        self.hosts: Mapping[int, str | None] = dict.fromkeys(range(1, WORKERS + 1))
        self._real, self._ranks = real, ranks

    def send(self, rank: int, message: object) -> None:
        light = replace(message, family=None) if isinstance(message, messages.Setup) else message
        self._real.send(1 + rank % self._ranks, (rank, light))

    def receive(self, timeout: float) -> object:
        letter = self._real.receive(timeout)
        return letter and letter[1]

    def open(self) -> None:
        pass

    close = open


def main() -> None:
    world = MPI.COMM_WORLD
    problem = cooproute.read(sys.argv[1])
    adapter, pool = RoutingAdapter(problem), None
    if world.rank == 0:
        with tempfile.TemporaryDirectory() as out:
            cooproute.solve(problem, workers=1, time_limit=10, seed=1, out=out)
            record = read_record(Path(out, "run.h5"))
        pool = (
            [adapter.restored(code) for code in record.solutions],
            adapter.restored_columns(record.columns),
        )
    barrier = world.Ibarrier()
    while not barrier.Test():  # asleep, since a blocking call would take rank 0's core
        time.sleep(0.05)
    solutions, columns = world.bcast(pool)
    if world.rank:
        _answer(
            _MpiLink(_join(world)[0]), solutions, columns.take(np.arange(min(500, len(columns))))
        )
    else:
        _lead(MpiTransport(world), world.size - 1, adapter.family)


def _answer(link: _MpiLink, solutions: list, columns: object) -> None:
    rng = np.random.default_rng()
    for solution in itertools.cycle(solutions):
        if (letter := link.receive(math.inf)) == "end":
            return
        rank, message = letter
        if isinstance(message, messages.Setup):
            link.send((rank, messages.Ready("synthetic")))
        elif isinstance(message, messages.Stop):
            link.send((rank, messages.Done()))
        elif not isinstance(message, messages.RouteFolder):
            kept = columns if isinstance(message, messages.Recombine) else None
            novel = replace(solution, key=int(rng.integers(2**63)))
            link.send((rank, messages.Report([novel], 1, message.allowance.seconds, kept=kept)))


def _lead(real: MpiTransport, ranks: int, family: object) -> None:
    transport, clock = _Multiplexed(real, ranks), Clock(seconds=SECONDS)
    roles = assign_roles(list(transport.hosts), None)
    master = Master(family, roles, clock, seed=1, heuristics=list(family.heuristics))
    MasterLoop(master, family, transport, seed=1).run(lambda: None)
    reports = sum(work.jobs for work in master.work.values())
    rate = reports / master.busy_seconds
    print(
        f"{reports} reports in {master.busy_seconds:.1f} s of processor time: {rate:.0f} a second"
    )
    print(f"at half load that supports {rate * MAX_SLICE / 2:.0f} ranks with jobs of 5 s")
    for limit in (60, 600):
        seconds = Clock(seconds=limit).allow(SLICE, WORKERS * 7 // 8).seconds
        print(f"1,024 ranks, {limit} s: {seconds:.1f} s a job, load {WORKERS / seconds / rate:.0%}")
    for rank in range(1, ranks + 1):
        real.send(rank, "end")
    while real.receive(0.5):
        pass


if __name__ == "__main__":
    main()

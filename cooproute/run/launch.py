"""Picks the workers of a run, and compiles the search for them."""

import logging
import multiprocessing
import os

from cooproute.parallel.launcher import launched_ranks
from cooproute.parallel.machine import usable_cores
from cooproute.parallel.processes import ProcessTransport
from cooproute.parallel.threads import ThreadTransport
from cooproute.parallel.transport import Transport

_log = logging.getLogger("cooproute")


def choose_transport(workers: int | None, ranks: Transport | None) -> Transport:
    if ranks is not None:
        if workers is not None:
            _log.warning("the number of workers has no effect under MPI, where the ranks work")
        return ranks
    # `mpirun -n 1` asks for one rank, not for the whole machine; srun sets the affinity.
    alone = launched_ranks() == 1 and "SLURM_STEP_NUM_TASKS" not in os.environ
    count = workers or (1 if alone else usable_cores())
    # A worker of a multiprocessing pool may not have children.
    if count == 1 or multiprocessing.current_process().daemon:
        return ThreadTransport(range(1, count + 1))
    return ProcessTransport(count)

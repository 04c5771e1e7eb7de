"""Picks the workers of a run, and their roles."""

import logging
import multiprocessing
import socket

from cooproute.parallel.machine import usable_cores
from cooproute.parallel.roles import Role, assign_roles
from cooproute.parallel.transport.base import Transport
from cooproute.parallel.transport.launcher import find_launcher
from cooproute.parallel.transport.processes import ProcessTransport
from cooproute.parallel.transport.threads import ThreadTransport

_log = logging.getLogger("cooproute")


def choose_transport(workers: int | None, ranks: Transport | None) -> Transport:
    if ranks is not None:
        if workers is not None:
            _log.warning("the number of workers has no effect under MPI, where the ranks work")
        return ranks
    # `mpirun -n 1` asks for one rank, not for the whole machine; srun sets the affinity.
    launcher = find_launcher()
    alone = launcher and launcher.name != "srun" and not launcher.started_several
    count = workers or (1 if alone else usable_cores())
    # A worker of a multiprocessing pool may not have children.
    if count == 1 or multiprocessing.current_process().daemon:
        return ThreadTransport(range(1, count + 1))
    return ProcessTransport(count)


def place_roles(transport: Transport, setcover_ranks: int | None) -> dict[int, Role]:
    here = socket.gethostname()
    hosts = {0: here} | {rank: host or here for rank, host in transport.hosts.items()}
    return assign_roles(list(transport.hosts), setcover_ranks, hosts)

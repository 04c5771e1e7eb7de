"""Runs the master over a transport, from the first message to the last."""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from cooproute.model.errors import SolverError
from cooproute.parallel.master import Master
from cooproute.parallel.messages import Done, Failure, Recombine, Report, Setup, Stop
from cooproute.parallel.protocol import Family
from cooproute.parallel.transport import Transport

TICK = 0.05  # seconds between two looks at the clock when no rank speaks
GRACE = 0.4  # for last reports after `Stop`
COVER_REST = 0.2  # the least time between two rounds of a rank that only covers


def coordinate(
    master: Master,
    family: Family,
    transport: Transport,
    *,
    seed: int,
    out: Path | None,
    watch: Callable[[], str | None],
) -> str:
    """Search until the clock or `watch` gives a reason to stop, and return that reason."""
    parent = transport.scratch_parent(out)
    with tempfile.TemporaryDirectory("", "cooproute-", parent, ignore_cleanup_errors=True) as top:
        try:
            transport.open()
            for rank, role in master.roles.items():
                folder = None if role.group is None else Path(top, str(role.group)).absolute()
                if folder:
                    folder.mkdir(exist_ok=True)
                transport.send(rank, Setup(family, rank, seed, folder))
            running = set(master.roles)
            try:
                return _search(master, transport, watch, running)
            finally:
                _wind_up(master, transport, running)
        finally:
            transport.close()


def _search(
    master: Master, transport: Transport, watch: Callable[[], str | None], running: set[int]
) -> str:
    idle: dict[int, float] = {}  # with the time from which each may have a job
    rested = dict.fromkeys(master.roles, 0.0)
    while True:
        # However short the limit, it is worth waiting for one attempt at a solution.
        expired = master.clock.expired() if master.pool or master.has_constructed else None
        if reason := watch() or expired:
            return reason
        now = time.monotonic()
        for rank in [rank for rank, since in idle.items() if since <= now]:
            if job := master.next_job(rank):
                transport.send(rank, job)
                del idle[rank]
                if isinstance(job, Recombine) and not master.roles[rank].searches:
                    rested[rank] = now + COVER_REST
        match transport.receive(TICK):
            case rank, Report() as report:
                master.receive(rank, report)
                idle[rank] = rested[rank]
            case rank, Failure(cause):
                running.remove(rank)
                raise SolverError(f"rank {rank} failed: {cause}")


def _wind_up(master: Master, transport: Transport, running: set[int]) -> None:
    for rank in running:
        transport.send(rank, Stop())
    deadline = time.monotonic() + GRACE
    while running and (left := deadline - time.monotonic()) > 0:
        match transport.receive(left):
            case rank, Report() as report:
                master.receive(rank, report)
            case rank, Done() | Failure():
                running.discard(rank)

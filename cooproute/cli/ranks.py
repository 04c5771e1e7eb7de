"""Runs the command as one rank of an MPI job, and ends that job, by force if need be."""

import os
import signal
import sys
import time
from collections.abc import Callable
from typing import Any

from cooproute.cli.status import FAULT, LOST
from cooproute.parallel.signals import StopSignals
from cooproute.parallel.transport import mpi, srun
from cooproute.parallel.transport.keepalive import watch_hosts
from cooproute.parallel.transport.launcher import Launcher

PATIENCE = 0.8  # seconds for which no rank may answer before rank 0 ends the job by force
MAX_SAVING = 120.0  # seconds that rank 0 may take to save, once a host is lost
MAX_ENDING = 600  # seconds for all ranks to leave MPI, in case one is lost just then
MAX_LINGERING = 5  # seconds that a rank waits for its launcher to end it


class Rank:
    def __init__(self, world: Any, launcher: Launcher, stops: StopSignals) -> None:
        self._world, self._launcher, self._stops = world, launcher, stops
        self._leads = world.rank == 0
        self._status: int | None = None  # known once the work is over
        self._is_lost = False
        unwatched = watch_hosts(world, self._on_loss)
        if unwatched and self._leads:
            _say(
                f"note: {', '.join(unwatched)} cannot connect to rank 0's host over TCP, so only "
                "the launcher can notice a lost host"
            )

    def follow(self) -> int:
        try:
            mpi.run_worker(self._world)
        except Exception as error:
            _say(f"error: rank {self._world.rank} failed: {error!r}")
            self._end_by_force(LOST if mpi.is_network_error(error) else FAULT)
        return self._end_in_order(0)

    def lead(self, run: Callable[[mpi.MpiTransport], int]) -> int:
        ranks = mpi.MpiTransport(self._world)
        status = run(ranks)
        if self._is_lost or ranks.is_broken:
            self._end_by_force(LOST)
        self._status = status
        if not ranks.shut_down(None, PATIENCE * max(1.0, ranks.ranks_per_core / 4)):
            _say("note: ending the job by force, since a rank does not answer")
            self._end_by_force(status)
        return self._end_in_order(status)

    def _end_in_order(self, status: int) -> int:
        self._status = status
        _die_after(MAX_ENDING)
        # MPI_Finalize would wait too, but with the GIL, so that no thread could end this process.
        mpi.wait_for_all(self._world)
        return status

    def _on_loss(self, host: str) -> None:
        """End this process, since the launcher may be out of reach. This runs in a thread."""
        if self._leads and self._status is None:
            self._is_lost = True
            self._stops.reason = self._stops.reason or "fault"
            _say(f"error: contact with a rank on {host} is lost; go on with --resume")
            deadline = time.monotonic() + MAX_SAVING
            while self._status is None and time.monotonic() < deadline:
                time.sleep(0.1)
        time.sleep(MAX_LINGERING)
        if self._status is None:
            self._end_by_force(LOST)
        os._exit(self._status or 0)

    def _end_by_force(self, status: int) -> None:
        self._status = status
        if self._leads and srun.is_pmi2_step(self._launcher) and srun.signal_others_to_exit():
            os._exit(status)
        _die_after(MAX_LINGERING)  # an abort waits for ever for a launcher that is cut off
        self._world.Abort(status)


def _die_after(seconds: int) -> None:
    if hasattr(signal, "alarm"):
        signal.alarm(seconds)


def _say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)

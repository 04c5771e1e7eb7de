"""The master's message loop, which connects `Master` to a transport."""

import logging
import time
from collections import defaultdict
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from cooproute.io.runs.scratch import remove_folder
from cooproute.model.errors import SolverError
from cooproute.parallel.master.broadcast import FamilyBroadcast
from cooproute.parallel.master.master import Master
from cooproute.parallel.messages import (
    Done,
    Failure,
    Lost,
    Ready,
    Recombine,
    Report,
    Resend,
    RouteFolder,
    Setup,
    Stop,
)
from cooproute.parallel.protocol import Family
from cooproute.parallel.transport.base import Transport

POLL_INTERVAL = 0.05  # seconds between checks of the clock while no message comes
STOP_GRACE = 0.4  # seconds to wait for the last reports after `Stop`
COVER_INTERVAL = 0.2  # the least seconds between two rounds of a rank that only covers
FIRST_SOLUTION_GRACE = 600.0  # seconds past the time limit to wait for the first construction
MAX_DEATHS = 5  # the most times that one rank is replaced within a minute


class MasterLoop:
    def __init__(
        self,
        master: Master,
        family: Family,
        transport: Transport,
        *,
        seed: int,
        scratch: Path | None = None,
        prepare: Callable[[], object] = bool,
    ) -> None:
        self._master, self._family, self._transport = master, family, transport
        self._seed, self._scratch, self._prepare = seed, scratch, prepare
        self._running: set[int] = set()
        self._idle: dict[int, float] = {}  # the time from which each waiting rank may have a job
        self._next_round_at: dict[int, float] = {}
        self._folders: dict[int | None, Path | None] = {}  # each group's folder of route files
        # The folder that each rank was last told to write to.
        self._announced: dict[int, Path | None] = {}
        self._deaths: dict[int, list[float]] = defaultdict(list)

    def run(self, watch: Callable[[], str | None]) -> str:
        """Search until the clock or `watch` gives a reason to stop, and return that reason."""
        try:
            self._transport.open()
            with closing(FamilyBroadcast(self._family, self._transport.hosts)) as broadcast:
                try:
                    return self._search(broadcast, watch)
                finally:
                    self._stop_workers()
        finally:
            self._transport.close()
            for folder in filter(None, self._folders.values()):
                remove_folder(folder)

    def _search(self, broadcast: FamilyBroadcast, watch: Callable[[], str | None]) -> str:
        master, clock = self._master, self._master.clock
        while True:
            # However short the limit, it is worth waiting for one attempt at a solution.
            tried = master.pool or master.has_constructed
            expired = (
                clock.expired()
                if tried or clock.elapsed > clock.limit + FIRST_SOLUTION_GRACE
                else None
            )
            if reason := watch() or expired:
                return reason
            for rank, family in broadcast.sendable():
                restarts = master.work[rank].restarts
                seed = [self._seed, restarts] if restarts else [self._seed]
                covers = master.roles[rank].covers
                self._transport.send(
                    rank, Setup(family, rank, seed, covers, self._scratch, self._prepare)
                )
                self._running.add(rank)
            self._hand_out_jobs()
            if received := self._transport.receive(POLL_INTERVAL):
                self._handle(*received, broadcast)

    def _hand_out_jobs(self) -> None:
        now = time.monotonic()
        for rank in [rank for rank, since in self._idle.items() if since <= now]:
            if (job := self._master.next_job(rank)) is None:
                continue
            role, searches = self._master.roles[rank], self._master.searches(rank)
            if searches and role.group in self._folders:
                folder = self._folders[role.group]
                if rank not in self._announced or self._announced[rank] != folder:
                    self._announced[rank] = folder
                    self._transport.send(rank, RouteFolder(folder))
            self._transport.send(rank, job)
            del self._idle[rank]
            if isinstance(job, Recombine) and not searches:
                self._next_round_at[rank] = now + COVER_INTERVAL

    def _handle(self, rank: int, message: object, broadcast: FamilyBroadcast) -> None:
        master = self._master
        match message:
            case Ready(host, folder, address):
                broadcast.note_ready(rank, address)
                master.note_ready(rank, host)
                if master.roles[rank].covers:
                    self._folders[master.roles[rank].group] = folder
                self._idle[rank] = 0.0
            case Resend():
                broadcast.resend(rank, copy=True)
            case Report():
                master.receive(rank, message)
                self._idle[rank] = self._next_round_at.get(rank, 0.0)
            case Lost(cause):
                self._replace(rank, cause)
                broadcast.resend(rank, copy=False)
            case Failure(cause):
                self._running.discard(rank)
                raise SolverError(f"rank {rank} failed: {cause}")

    def _replace(self, rank: int, cause: str) -> None:
        now, role = time.monotonic(), self._master.roles[rank]
        self._running.discard(rank)
        self._deaths[rank] = [now, *(then for then in self._deaths[rank] if now - then < 60)]
        if len(self._deaths[rank]) > MAX_DEATHS:
            raise SolverError(f"rank {rank} failed: {cause}, as did {MAX_DEATHS} before it")
        logging.getLogger("cooproute").warning("replacing rank %d: %s", rank, cause)
        self._idle.pop(rank, None)
        self._announced.pop(rank, None)
        if role.covers and (folder := self._folders.pop(role.group, None)):
            remove_folder(folder)
        self._master.forget(rank)
        self._transport.replace(rank)

    def _stop_workers(self) -> None:
        for rank in self._running:
            self._transport.send(rank, Stop())
        deadline = time.monotonic() + STOP_GRACE
        while self._running and (left := deadline - time.monotonic()) > 0:
            match self._transport.receive(left):
                case rank, Report() as report:
                    # The folders are being removed by now, so a failure to write needs no warning.
                    self._master.receive(rank, replace(report, routes_by=""))
                case rank, Ready(folder=folder) if folder:
                    self._folders[self._master.roles[rank].group] = folder
                case rank, Done() | Failure() | Lost():
                    self._running.discard(rank)

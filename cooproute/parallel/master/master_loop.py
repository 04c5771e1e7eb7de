"""Runs the master over a transport, from the first message to the last."""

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

TICK = 0.05  # seconds between two looks at the clock when no rank speaks
GRACE = 0.4  # for last reports after `Stop`
COVER_INTERVAL = 0.2  # the least time between two rounds of a rank that only covers
FIRST_SOLUTION_GRACE = 600.0  # beyond the time limit
MAX_DEATHS = 5  # of one rank within a minute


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
        self._idle: dict[int, float] = {}  # with the time from which each may have a job
        self._rested: dict[int, float] = {}
        self._folders: dict[int | None, Path | None] = {}  # by group
        self._posted: dict[int, Path | None] = {}
        self._deaths: dict[int, list[float]] = defaultdict(list)

    def run(self, watch: Callable[[], str | None]) -> str:
        """Search until the clock or `watch` gives a reason to stop, and return that reason."""
        try:
            self._transport.open()
            with closing(FamilyBroadcast(self._family, self._transport.hosts)) as supply:
                try:
                    return self._search(supply, watch)
                finally:
                    self._wind_up()
        finally:
            self._transport.close()
            for folder in filter(None, self._folders.values()):
                remove_folder(folder)

    def _search(self, supply: FamilyBroadcast, watch: Callable[[], str | None]) -> str:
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
            for rank, family in supply.deliveries():
                restarts = master.work[rank].restarts
                seed, covers = (
                    [self._seed, restarts][: 1 + bool(restarts)],
                    master.roles[rank].covers,
                )
                self._transport.send(
                    rank, Setup(family, rank, seed, covers, self._scratch, self._prepare)
                )
                self._running.add(rank)
            self._hand_out_jobs()
            if letter := self._transport.receive(TICK):
                self._hear(*letter, supply)

    def _hand_out_jobs(self) -> None:
        now = time.monotonic()
        for rank in [rank for rank, since in self._idle.items() if since <= now]:
            if (job := self._master.next_job(rank)) is None:
                continue
            role, searches = self._master.roles[rank], self._master.searches(rank)
            if searches and role.group in self._folders:
                folder = self._folders[role.group]
                if rank not in self._posted or self._posted[rank] != folder:
                    self._posted[rank] = folder
                    self._transport.send(rank, RouteFolder(folder))
            self._transport.send(rank, job)
            del self._idle[rank]
            if isinstance(job, Recombine) and not searches:
                self._rested[rank] = now + COVER_INTERVAL

    def _hear(self, rank: int, message: object, supply: FamilyBroadcast) -> None:
        master = self._master
        match message:
            case Ready(host, folder, address):
                supply.ready(rank, address)
                master.welcome(rank, host)
                if master.roles[rank].covers:
                    self._folders[master.roles[rank].group] = folder
                self._idle[rank] = 0.0
            case Resend():
                supply.again(rank, copy=True)
            case Report():
                master.receive(rank, message)
                self._idle[rank] = self._rested.get(rank, 0.0)
            case Lost(cause):
                self._replace(rank, cause)
                supply.again(rank, copy=False)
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
        self._posted.pop(rank, None)
        if role.covers and (folder := self._folders.pop(role.group, None)):
            remove_folder(folder)
        self._master.forget(rank)
        self._transport.replace(rank)

    def _wind_up(self) -> None:
        for rank in self._running:
            self._transport.send(rank, Stop())
        deadline = time.monotonic() + GRACE
        while self._running and (left := deadline - time.monotonic()) > 0:
            match self._transport.receive(left):
                case rank, Report() as report:
                    # Folders are being removed by now, so a failure to write there says nothing.
                    self._master.receive(rank, replace(report, routes_by=""))
                case rank, Ready(folder=folder) if folder:
                    self._folders[self._master.roles[rank].group] = folder
                case rank, Done() | Failure() | Lost():
                    self._running.discard(rank)

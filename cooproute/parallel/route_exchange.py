"""Passes routes from the heuristic ranks to the set-covering ranks.

Routes go by file, as in Groër (2008, 4.3.3). A rank that cannot write to its set-covering rank's
folder sends them to the master, which relays them.
"""

import logging
import os
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from cooproute.model.columns import Columns, distinct, joined

BATCHES_PER_ROUND = 12  # the limit on route files, and also on relayed batches
ROUTES_PER_BATCH = 1000
CHECKPOINT_ROUTES = 2000

_log = logging.getLogger("cooproute")


def best_of(batches: list[Columns], count: int) -> Columns:
    """Give the `count` distinct routes that come from the cheapest solutions."""
    routes = distinct(joined(batches))
    return routes.take(np.argsort(routes.qualities, kind="stable")[:count])


class RouteWriter:
    """Writes a heuristic rank's route files, for as long as the folder can be written to."""

    def __init__(self, rank: int, folder: Path | None) -> None:
        self._rank, self._files = rank, 0
        # The folder's name is random, so if it exists here, it is the set-covering rank's own.
        self._folder = folder if folder and os.access(folder, os.W_OK | os.X_OK) else None

    @property
    def channel(self) -> str:
        return "files" if self._folder else "messages"

    def write(self, routes: Columns) -> None:
        from cooproute.io.runs.route_files import write_routes

        assert self._folder
        self._files += 1
        try:
            write_routes(self._folder, self._rank, self._files, routes)
        except OSError:
            # The disk may be full. Later routes go by message, and the master warns of that.
            self._folder = None


class RouteRelay:
    """Holds, on the master, the routes to relay and the routes for the checkpoint, by group."""

    def __init__(self) -> None:
        self._waiting: dict[int | None, list[Columns]] = defaultdict(list)
        self._kept: dict[int | None, Columns] = {}
        self._has_warned = False

    def collect(self, group: int | None, routes: Columns | None, kept: Columns | None) -> None:
        if routes:
            waiting = sorted([*self._waiting[group], routes], key=lambda c: c.qualities.min())
            self._waiting[group] = waiting[:BATCHES_PER_ROUND]
        if kept:
            self._kept[group] = kept

    def restore(self, groups: Iterable[int | None], routes: Columns) -> None:
        for group in groups:
            self.collect(group, routes, routes)

    def take(self, group: int | None) -> list[Columns]:
        return self._waiting.pop(group, [])

    def best(self) -> Columns:
        return best_of(list(self._kept.values()), CHECKPOINT_ROUTES)

    def note_messages(self, rank: int, host: str) -> None:
        if not self._has_warned:
            self._has_warned = True
            _log.warning(
                "rank %d on %s cannot write to its set-covering rank's folder, so such ranks "
                "send their routes by message; --scratch names another place for the folders",
                rank,
                host,
            )

"""Routes on their way to set covering: by file where a rank sees the folder, or else by message."""

import logging
import os
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from cooproute.model.columns import Columns, distinct, joined

BATCHES_A_ROUND = 12  # of each of the two kinds
ROUTES_A_BATCH = 1000
ROUTES_KEPT = 2000  # in a checkpoint

_log = logging.getLogger("cooproute")


def best_of(batches: list[Columns], count: int) -> Columns:
    routes = distinct(joined(batches))
    return routes.take(np.argsort(routes.qualities, kind="stable")[:count])


class RouteWriter:
    """A heuristic rank's end."""

    def __init__(self, rank: int, folder: Path | None) -> None:
        self._rank, self._files = rank, 0
        # The folder's name is random, so one of that name is the covering rank's own.
        self._folder = folder if folder and os.access(folder, os.W_OK | os.X_OK) else None

    @property
    def by(self) -> str:
        return "files" if self._folder else "messages"

    def file(self, routes: Columns) -> None:
        from cooproute.io.runs.route_files import write_routes

        assert self._folder
        self._files += 1
        try:
            write_routes(self._folder, self._rank, self._files, routes)
        except OSError:
            self._folder = None  # as when the disk is full; the master tells the user


class RouteRelay:
    """The master's part: it holds routes that came by message, and those for the checkpoint."""

    def __init__(self) -> None:
        self._waiting: dict[int | None, list[Columns]] = defaultdict(list)  # by group
        self._kept: dict[int | None, Columns] = {}
        self._has_warned = False

    def collect(self, group: int | None, routes: Columns | None, kept: Columns | None) -> None:
        if routes:
            waiting = sorted([*self._waiting[group], routes], key=lambda c: c.qualities.min())
            self._waiting[group] = waiting[:BATCHES_A_ROUND]
        if kept:
            self._kept[group] = kept

    def restore(self, groups: Iterable[int | None], routes: Columns) -> None:
        for group in groups:
            self.collect(group, routes, routes)

    def take(self, group: int | None) -> list[Columns]:
        return self._waiting.pop(group, [])

    def best(self) -> Columns:
        return best_of(list(self._kept.values()), ROUTES_KEPT)

    def note_messages(self, rank: int, host: str) -> None:
        if not self._has_warned:
            self._has_warned = True
            _log.warning(
                "rank %d on %s cannot write to its set-covering rank's folder, so such ranks "
                "send their routes by message; --scratch names another place for the folders",
                rank,
                host,
            )

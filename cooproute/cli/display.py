"""Progress on standard error: one live line in a terminal, and plain periodic lines in a log."""

import logging
import math
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn

from cooproute.model.numbers import counted, shown
from cooproute.run.observer import Observer, Snapshot

_log = logging.getLogger("cooproute")


def with_gap(bound: float, cost: float) -> str:
    return shown(bound) + (f" (gap {cost / bound - 1:.2%})" if bound > 0 else "")


class _LogLines(Observer):
    def __init__(self) -> None:
        self._interval = 5.0
        self._due = 0.0
        self._had_solution = False

    def searching(
        self, *, heuristic_ranks: int, setcover_ranks: int, bound_ranks: int, seconds: float
    ) -> None:
        who = counted(heuristic_ranks, "worker")
        if setcover_ranks:
            who = f"{heuristic_ranks} heuristic and {counted(setcover_ranks, 'set-covering rank')}"
        who += ", and one more for the bound" * bound_ranks
        limit = f" for {seconds:g} s" if math.isfinite(seconds) else ""
        _log.info("searching%s with %s", limit, who)
        self._due = self._interval = min(60.0, max(1.0, seconds / 10)) if limit else 5.0

    def update(self, snapshot: Snapshot) -> None:
        first = snapshot.best is not None and not self._had_solution
        if first or snapshot.seconds >= self._due:
            self._had_solution |= first
            self._due = (snapshot.seconds // self._interval + 1) * self._interval
            _log.info(
                "%7.1f s %4.0f%%  %s", snapshot.seconds, 100 * snapshot.progress, _state(snapshot)
            )


class _LiveLine(_LogLines):
    def __init__(self, bar: Progress) -> None:
        super().__init__()
        self._bar = bar
        self._drawn = -math.inf

    def update(self, snapshot: Snapshot) -> None:
        if not self._bar.tasks:
            self._bar.add_task("", total=1.0)
            self._bar.start()
        if snapshot.seconds >= self._drawn + 0.1:
            self._drawn = snapshot.seconds
            text = f"{snapshot.seconds:.0f} s  {_state(snapshot)}"
            task = self._bar.task_ids[0]
            self._bar.update(task, completed=snapshot.progress, description=text, refresh=True)


def _state(snapshot: Snapshot) -> str:
    if snapshot.best is None:
        return "no solution yet"
    cost, bound = snapshot.best.cost, snapshot.bound
    return (
        f"best {shown(cost)} by {snapshot.best.source}  "
        f"{'' if bound is None else f'bound {with_gap(bound, cost)}  '}"
        f"{snapshot.steps / 1e6:.1f}M steps  pool {snapshot.pooled}"
    )


@contextmanager
def progress_display(*, quiet: bool) -> Iterator[Observer]:
    console = Console(stderr=True)
    if quiet or not (sys.stderr.isatty() and console.is_interactive):
        yield _LogLines()
        return
    columns = BarColumn(20), TextColumn("{task.description}", markup=False)
    bar = Progress(*columns, console=console, auto_refresh=False, transient=True)
    try:
        yield _LiveLine(bar)
    finally:
        bar.stop()

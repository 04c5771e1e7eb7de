"""How a run tells a display what is going on."""

from collections.abc import Collection
from dataclasses import dataclass

from cooproute.model.record import Improvement, RankStats
from cooproute.parallel.master.master import Master


@dataclass(frozen=True, kw_only=True)
class Snapshot:
    seconds: float
    progress: float
    steps: int
    pooled: int
    best: Improvement | None
    bound: float | None
    work: Collection[RankStats]


def snapshot_of(master: Master) -> Snapshot:
    return Snapshot(
        seconds=master.clock.elapsed,
        progress=master.clock.used,
        steps=master.clock.steps,
        pooled=len(master.pool),
        best=master.history[-1] if master.history else None,
        bound=master.bound,
        work=master.work.values(),
    )


class Observer:
    """Ignores everything; a display overrides what it shows."""

    def searching(
        self, *, heuristic_ranks: int, setcover_ranks: int, bound_ranks: int, seconds: float
    ) -> None:
        pass

    def update(self, snapshot: Snapshot) -> str | None:
        """Take note, and give a reason to stop if there is one."""
        return None

"""Finds out whether an installation works, by solving a tiny problem on all its ranks."""

import math
import time
from dataclasses import dataclass
from pathlib import Path

from cooproute.compiled.cache import is_compiled, kernel_folder
from cooproute.model.nodes import NodeProblem
from cooproute.model.record import RankStats
from cooproute.parallel.roles import RANKS_PER_COVER
from cooproute.parallel.signals import StopSignals
from cooproute.parallel.transport.base import Transport
from cooproute.run.observer import Observer, Snapshot
from cooproute.run.session import Session
from cooproute.run.settings import Settings

SPOKES = 8
OPTIMUM = 10 * SPOKES * 4  # each vehicle takes one spoke, out to its third customer and back
PATIENCE = 30.0  # seconds, and one more for each rank


@dataclass(frozen=True)
class Findings:
    cache: Path
    was_compiled: bool
    cost: float | None
    work: list[RankStats]
    seconds: float

    @property
    def is_solved(self) -> bool:
        return self.cost is not None and math.isclose(self.cost, OPTIMUM)

    @property
    def silent_ranks(self) -> list[int]:
        return [work.rank for work in self.work if not work.jobs]


class _UntilAllHaveWorked(Observer):
    def __init__(self) -> None:
        self.work: list[RankStats] = []

    def update(self, snapshot: Snapshot) -> str | None:
        self.work = list(snapshot.work)
        heard = all(work.jobs and (work.routes or work.role == "setcover") for work in self.work)
        solved = snapshot.best and math.isclose(snapshot.best.cost, OPTIMUM)
        return "target" if heard and solved else None


def examine(
    ranks: Transport | None, stops: StopSignals, *, workers: int | None, scratch: Path | None
) -> Findings:
    angles = [2 * math.pi * spoke / SPOKES for spoke in range(SPOKES)]
    places = [(r * math.cos(angle), r * math.sin(angle)) for angle in angles for r in (18, 19, 20)]
    problem = NodeProblem(
        coordinates=[(0, 0), *places], demands=[0] + [1] * len(places), capacity=3
    )
    was_compiled, observer = is_compiled("matrix"), _UntilAllHaveWorked()
    # Some rank only covers, so that SCIP and the route files are tried at once.
    count = len(ranks.hosts) if ranks else workers or 2
    settings = Settings(
        time_limit=PATIENCE + count,
        workers=None if ranks else count,
        scratch=scratch,
        seed=1,
        setcover_ranks=1 if 1 < count < RANKS_PER_COVER else None,
    )
    result = Session(problem, settings, began=time.monotonic(), ranks=ranks).run(observer, stops)
    return Findings(kernel_folder(), was_compiled, result.cost, observer.work, result.seconds)

"""The consistent VRP as a family of the cooperative scheme."""

from functools import cached_property

import numpy as np

from cooproute.families.consistent.candidates import candidate
from cooproute.families.consistent.week import Week, timetable, week_columns
from cooproute.heuristics.route.sequences import join_routes
from cooproute.model.columns import Columns
from cooproute.parallel.protocol import Candidate, Prover, Searcher
from cooproute.setcover.rules import CoverRules


class ConsistentFamily:
    annealer = "alns"
    explorers = ()
    decomposition = None

    def __init__(self, week: Week, *, prove: bool) -> None:
        self.week = week
        self.bounding = WeekBounding(week) if prove else None
        # ConRTR makes its own templates, so it cannot keep a given one.
        self.heuristics = {"alns": 1.0} | ({} if week.calendar.pinned.any() else {"conrtr": 0.02})

    @cached_property
    def covering(self) -> "WeekCovering | None":
        return WeekCovering(self.week) if self.week.places.vehicles > 1 else None

    def searcher(self, rng: np.random.Generator) -> Searcher:
        from cooproute.families.consistent.search.searcher import WeekSearcher

        return WeekSearcher(self.week, rng)


class WeekCovering:
    """Set partitioning in which a column is one driver's routes on all days."""

    def __init__(self, week: Week) -> None:
        self._week, drivers = week, week.places.vehicles
        self.rules = CoverRules(
            rows=week.data.depot,
            row_of=week.data.task,
            max_columns=drivers if drivers < week.places.depot else None,
            partition=True,  # Removing a doubly served customer would move the arrivals after it.
        )

    def columns(self, solution: Candidate) -> Columns:
        return week_columns(self._week, timetable(self._week, solution.code), solution.cost)

    def rebuild(self, cover: Columns) -> Candidate | None:
        return candidate(self._week, join_routes(self._week.data, cover.routes()))


class WeekBounding:
    name = "branch-and-cut"
    routine = False
    ignores = ()

    def __init__(self, week: Week) -> None:
        self._week = week

    def prover(self, rng: np.random.Generator) -> Prover:
        from cooproute.families.consistent.bounds.prover import WeekProver

        return WeekProver(self._week, rng)

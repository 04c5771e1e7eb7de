"""The proof for a few customers, on one rank. Importing this imports SCIP."""

import numpy as np

from cooproute.exact.consistent_flow import ConsistentFlow, Days
from cooproute.exact.proof import Proof, Routes, Stage
from cooproute.families.consistent.candidates import candidate
from cooproute.families.consistent.family import WeekCovering
from cooproute.families.proving import StagedProver
from cooproute.heuristics.consistent.week import Week, code_of
from cooproute.heuristics.costs import legs
from cooproute.model.columns import Columns
from cooproute.parallel.protocol import Candidate


class WeekProver(StagedProver):
    def __init__(self, week: Week, rng: np.random.Generator) -> None:
        super().__init__(Proof(0.0, rng), week.data.depot)
        self._week = week

    def _begin(self) -> Stage:
        data, places, calendar, template = self._week
        times = legs(data.costs, data.task[:, None], data.task)
        days = Days(
            times=np.where(times < data.forbidden, times, np.inf),
            customer=calendar.customer,
            day=calendar.day,
            demand=data.demand,
            service=data.service,
            capacity=data.capacity,
            max_length=data.max_length,
            max_spread=calendar.max_spread,
            drivers=places.vehicles,
            template=template,
        )
        yield from ConsistentFlow(days, self._proof, lambda r: bool(self._candidate(r))).run()

    def _candidate(self, routes: Routes) -> Candidate | None:
        visits = np.concatenate([[], *routes]).astype(np.uint32)
        drivers = np.repeat(np.arange(len(routes)), [len(route) for route in routes])
        return candidate(self._week, code_of(self._week, visits, drivers))

    def _columns(self, solution: Candidate) -> Columns:
        return WeekCovering(self._week).columns(solution)

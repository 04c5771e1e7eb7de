"""Runs the integer program of a consistent problem. Importing this imports SCIP."""

import numpy as np

from cooproute.exact.proof import Proof, Resumable, Routes
from cooproute.exact.resolution import SUM_ERROR, resolution_of
from cooproute.families.consistent.bounds.convrp_model import ConVrpData, ConVrpModel
from cooproute.families.consistent.candidates import candidate
from cooproute.families.consistent.week import Week, code_of, timetable, week_columns
from cooproute.families.shared.resumable_prover import ResumableProver
from cooproute.heuristics.route.costs import legs
from cooproute.model.arrays import Ids
from cooproute.model.columns import Columns
from cooproute.parallel.protocol import Candidate


class WeekProver(ResumableProver):
    def __init__(self, week: Week, rng: np.random.Generator) -> None:
        data, self._week = week.data, week
        times = legs(data.costs, data.task[:, None], data.task)
        self._times = np.where(times < data.forbidden, times, np.inf)
        super().__init__(Proof(resolution_of([data.service, *self._times]), rng), data.depot)

    def _begin(self) -> Resumable:
        data, places, calendar, template = self._week
        days = ConVrpData(
            times=self._times,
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
        yield from ConVrpModel(days, self._proof, self._may_fit).run()

    def _may_fit(self, routes: Routes) -> bool:
        """Check the limits with room for rounding, since a wrong refusal makes the bound false."""
        week, code = self._week, self._code(routes)
        room = SUM_ERROR * float(timetable(week, code).costs.sum())
        data = week.data._replace(max_length=week.data.max_length + room)
        calendar = week.calendar._replace(max_spread=week.calendar.max_spread + room)
        return bool(candidate(week._replace(data=data, calendar=calendar), code))

    def _candidate(self, routes: Routes) -> Candidate | None:
        return candidate(self._week, self._code(routes))

    def _code(self, routes: Routes) -> Ids:
        visits = np.concatenate([[], *routes]).astype(np.uint32)
        drivers = np.repeat(np.arange(len(routes)), [len(route) for route in routes])
        return code_of(self._week, visits, drivers)

    def _columns(self, solution: Candidate) -> Columns:
        return week_columns(self._week, timetable(self._week, solution.code), solution.cost)

"""The search on one heuristic rank. Importing this imports Numba."""

import math

import numpy as np

from cooproute.families.routing.candidates import candidates
from cooproute.heuristics.alns import Alns, Temperatures
from cooproute.heuristics.construction import construct
from cooproute.heuristics.harvest import Harvest, columns_of, new_harvest
from cooproute.heuristics.neighbours import searchable
from cooproute.heuristics.rtr import RecordToRecord
from cooproute.heuristics.sequences import route_costs
from cooproute.heuristics.subproblem import Subproblem
from cooproute.heuristics.tasks import Tasks, task_count
from cooproute.model.arrays import Floats, Ids
from cooproute.model.budget import Budget
from cooproute.parallel.protocol import Candidate, Outcome

ADOPT_EVERY = 0.05  # share of the run
STEPS_A_TASK = 30_000  # past this, one long cooling gains less than a second one
REHEAT = 0.3  # where later coolings begin, from 0 for hot to 1 for cold


class RoutingSearcher:
    def __init__(self, data: Tasks, places: Floats | None, rng: np.random.Generator) -> None:
        self._data = searchable(data)
        self._angles = None if places is None else np.arctan2(places[:, 1], places[:, 0])
        self._rng = rng
        self._alns: Alns | None = None
        self._temperatures = Temperatures(1.0, 1.0)
        self._rtr: RecordToRecord | None = None
        self._chain_cost = math.inf  # the best of the chain's last job
        self._seen_cost = math.inf  # the best that the chain has found or been moved to
        self._adopted_at = -math.inf
        self._cycle = (0.0, 1.0, 0.0)  # from and until which progress, and from which heat
        self._steps_a_run = 0.0

    def start(self, budget: Budget) -> Outcome:
        if self._alns is None:
            built = construct(self._data, self._angles, self._rng)
            found = candidates(self._data, built)
            first = min([c.code for c in found] or built, key=self._cost)
            self._alns = Alns(self._data, first, self._rng)
            self._temperatures = self._alns.calibrate()
            if found:
                return Outcome(found)
        # No construction fitted the limits, so the rising penalties of the ALNS must do it.
        harvest = new_harvest()
        best = self._alns.run(budget, lambda: self._temperatures.at(0.5), harvest)
        return self._outcome([] if best is None else [best], harvest)

    def improve(
        self, heuristic: str, solution: Candidate, part: Ids | None, budget: Budget
    ) -> Outcome:
        harvest = new_harvest()
        if part is None:
            search = self._travel if heuristic == "rtr" else self._anneal
            return self._outcome(search(solution, budget, harvest), harvest)
        sub = Subproblem(self._data, solution.code, part)
        if heuristic == "rtr":
            found = RecordToRecord(sub.data, sub.sequence, self._rng).run(budget, harvest)
        else:
            found = self._anneal_part(sub, budget, harvest)
        solutions = candidates(self._data, map(sub.whole_sequence, found))
        return Outcome(solutions, sub.whole_columns(columns_of(sub.data, harvest)))

    def _outcome(self, sequences: list[Ids], harvest: Harvest) -> Outcome:
        return Outcome(candidates(self._data, sequences), columns_of(self._data, harvest))

    def _cost(self, sequence: Ids) -> float:
        return float(route_costs(self._data, sequence).sum())

    def _travel(self, solution: Candidate, budget: Budget, harvest: Harvest) -> list[Ids]:
        """Go on with the run under way, unless the master's solution has left it far behind."""
        if self._rtr is None or self._rtr.finished or solution.cost < 0.99 * self._rtr.record:
            self._rtr = RecordToRecord(self._data, solution.code, self._rng)
        return self._rtr.run(budget, harvest)

    def _anneal(self, solution: Candidate, budget: Budget, harvest: Harvest) -> list[Ids]:
        """Go on with this rank's chain, which now and then moves to the master's solution."""
        assert self._alns
        now = budget.progress
        news = solution.cost < self._seen_cost
        if news and now - self._adopted_at >= ADOPT_EVERY:
            self._alns.move_to(solution.code)
            self._seen_cost, self._adopted_at = solution.cost, now
        self._plan_cooling(now)
        best = self._alns.run(budget, lambda: self._temperature(budget.progress), harvest)
        self._steps_a_run = budget.steps / max(budget.progress - now, 1e-9)
        if best is None:
            return []
        self._seen_cost = min(self._seen_cost, self._cost(best))
        return [best]

    def _plan_cooling(self, now: float) -> None:
        begin, end, heat = self._cycle
        if now >= end:
            begin, heat = now, REHEAT
        elif begin > 0 or now > 0.1:
            return
        count = max(
            1, round((1 - begin) * self._steps_a_run / task_count(self._data) / STEPS_A_TASK)
        )
        self._cycle = begin, begin + (1 - begin) / min(count, 12), heat

    def _temperature(self, progress: float) -> float:
        begin, end, heat = self._cycle
        cooled = min(1.0, (progress - begin) / max(end - begin, 1e-9))
        return self._temperatures.at(heat + (1 - heat) * cooled)

    def _anneal_part(self, sub: Subproblem, budget: Budget, harvest: Harvest) -> list[Ids]:
        """Cool a subproblem within this one job."""
        heat = self._rng.uniform(0.3, 0.8)
        best = Alns(sub.data, sub.sequence, self._rng).run(
            budget, lambda: self._temperatures.at(heat + (1 - heat) * budget.spent), harvest
        )
        return [] if best is None else [best]

"""The search on one heuristic rank. Importing this imports Numba."""

import math

import numpy as np

from cooproute.families.routing.candidates import candidates
from cooproute.families.routing.statement import Searchable
from cooproute.heuristics.ails import Ails
from cooproute.heuristics.alns import Alns
from cooproute.heuristics.construction import construct
from cooproute.heuristics.cooling import Schedule, Temperatures
from cooproute.heuristics.harvest import Harvest, columns_of, new_harvest
from cooproute.heuristics.neighbours import searchable
from cooproute.heuristics.packing import repack
from cooproute.heuristics.rtr import RecordToRecord
from cooproute.heuristics.sequences import combined, route_values
from cooproute.heuristics.subproblem import Subproblem
from cooproute.heuristics.tasks import task_count
from cooproute.heuristics.tree import task_trees
from cooproute.model.arrays import Ids
from cooproute.model.budget import Budget
from cooproute.parallel.protocol import Candidate, Outcome

ADOPT_EVERY = 0.05  # share of the run
PATIENT_UNTIL = 0.75  # after this share of the run, a local search that lags is given up
MOST_LAG = 0.01  # behind the master's solution

LOCAL_SEARCHES: dict[str, type[RecordToRecord | Ails]] = {"rtr": RecordToRecord, "ails": Ails}


class RoutingSearcher:
    def __init__(self, tasks: Searchable, rng: np.random.Generator) -> None:
        self._data = tasks.data if tasks.data.neighbours.size else searchable(tasks.data)
        if tasks.graph is not None:
            self._data = self._data._replace(tree=task_trees(tasks.graph))
        places = tasks.places
        self._angles = None if places is None else np.arctan2(places[:, 1], places[:, 0])
        self._rng = rng
        self._runs: dict[str, RecordToRecord | Ails] = {}
        self._alns: Alns | None = None
        self._temperatures, self._schedule = Temperatures(1.0, 1.0), Schedule()
        self._steps_a_task = 0.0  # that a whole run would give, at this rank's speed
        self._seen = math.inf  # the best that the chain has found or been moved to
        self._adopted_at = -math.inf

    def begin_at(self, sequence: Ids) -> None:
        self._alns = Alns(self._data, sequence, self._rng)
        self._temperatures = self._alns.calibrate()

    def start(self, budget: Budget) -> Outcome:
        if self._alns is None:
            built = construct(self._data, self._angles, self._rng)
            found = candidates(self._data, built)
            self.begin_at(min([solution.code for solution in found] or built, key=self._value))
            if found:
                return Outcome(found)
        assert self._alns
        # No construction fitted the limits. Rising penalties mend that at less cost in travel
        # than bin packing does, so they have the first try.
        harvest = new_harvest()
        best = self._alns.run(budget, lambda: self._temperatures.at(0.5), harvest)
        if best is None:
            best = repack(self._data, self._alns.current(), self._rng)
        return self._outcome([] if best is None else [best], harvest)

    def improve(
        self, heuristic: str, solution: Candidate, part: Ids | None, budget: Budget
    ) -> Outcome:
        if part is not None:
            return self._improve_part(
                heuristic, Subproblem(self._data, solution.code, part), budget
            )
        harvest = new_harvest()
        if heuristic == "alns":
            return self._outcome(self._anneal(solution, budget, harvest), harvest)
        run = self._local_search(heuristic, solution, budget.progress)
        return self._outcome(run.run(budget, harvest), harvest)

    def _local_search(
        self, heuristic: str, solution: Candidate, progress: float
    ) -> RecordToRecord | Ails:
        """Go on with the run under way, or begin one: early on, often from a new construction."""
        run = self._runs.get(heuristic)
        behind = run and self._value(solution.code) < (1 - MOST_LAG) * run.record
        if run is None or run.finished or (behind and progress > PATIENT_UNTIL):
            starts = [solution]
            if run and self._rng.uniform(0, PATIENT_UNTIL) > progress:
                starts = candidates(self._data, construct(self._data, None, self._rng)) or starts
            run = LOCAL_SEARCHES[heuristic](self._data, starts[0].code, self._rng)
        self._runs[heuristic] = run
        return run

    def _outcome(self, sequences: list[Ids], harvest: Harvest) -> Outcome:
        return Outcome(candidates(self._data, sequences), columns_of(self._data, harvest))

    def _value(self, sequence: Ids) -> float:
        return combined(self._data, route_values(self._data, sequence))

    def _anneal(self, solution: Candidate, budget: Budget, harvest: Harvest) -> list[Ids]:
        """Go on with this rank's chain, which now and then moves to the master's solution."""
        assert self._alns
        now, offered = budget.progress, self._value(solution.code)
        if offered < self._seen and now - self._adopted_at >= ADOPT_EVERY:
            self._alns.move_to(solution.code)
            self._seen, self._adopted_at = offered, now
        self._schedule.plan(now, self._steps_a_task)
        best = self._alns.run(
            budget, lambda: self._temperatures.at(self._schedule.cooled(budget.progress)), harvest
        )
        self._steps_a_task = (
            budget.steps / max(budget.progress - now, 1e-9) / task_count(self._data)
        )
        if best is None:
            return []
        self._seen = min(self._seen, self._value(best))
        return [best]

    def _improve_part(self, heuristic: str, sub: Subproblem, budget: Budget) -> Outcome:
        harvest = new_harvest()
        if heuristic == "alns":
            # A subproblem cools within this one job.
            heat = self._rng.uniform(0.3, 0.8)
            best = Alns(sub.data, sub.sequence, self._rng).run(
                budget, lambda: self._temperatures.at(heat + (1 - heat) * budget.spent), harvest
            )
            found = [] if best is None else [best]
        else:
            search = LOCAL_SEARCHES[heuristic](sub.data, sub.sequence, self._rng)
            found = search.run(budget, harvest)
        solutions = candidates(self._data, map(sub.whole_sequence, found))
        return Outcome(solutions, sub.whole_columns(columns_of(sub.data, harvest)))

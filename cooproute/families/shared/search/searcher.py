"""The search on one heuristic rank. Importing this imports Numba."""

from dataclasses import replace

import numpy as np

from cooproute.families.shared.search.candidates import candidates
from cooproute.families.shared.tasks.source import Searchable
from cooproute.heuristics.ails.search import Ails
from cooproute.heuristics.ails.task_trees import task_trees
from cooproute.heuristics.alns.absences import AbsenceSearch
from cooproute.heuristics.alns.driver import AlnsDriver
from cooproute.heuristics.alns.search import Alns
from cooproute.heuristics.alns.starts import first_solutions
from cooproute.heuristics.construct.bin_packing import repack
from cooproute.heuristics.construct.sweep import polar_angles
from cooproute.heuristics.eax.search import TourSearch
from cooproute.heuristics.route.evaluate import PENALTY
from cooproute.heuristics.route.neighbours import searchable
from cooproute.heuristics.route.route_pool import RoutePool, columns_of, new_route_pool
from cooproute.heuristics.route.sequences import join_routes, sequence_value
from cooproute.heuristics.route.subproblem import Subproblem
from cooproute.heuristics.route.tasks import Tasks
from cooproute.heuristics.rtr.search import RecordToRecord
from cooproute.model.arrays import Ids
from cooproute.model.budget import Budget
from cooproute.model.rtr_settings import DRAWN, RtrSettings
from cooproute.parallel.protocol import Candidate, Outcome, Part, Restart

PATIENT_UNTIL = 0.75  # after this share of the run, an RTR or AILS run that lags is given up
MAX_LAG = 0.01  # the share by which such a run may be behind the master's solution
REHEAT = 0.3, 0.6  # where the cooling of a subproblem begins, from 0 for hot to 1 for cold


class RoutingSearcher:
    def __init__(
        self, tasks: Searchable, rng: np.random.Generator, rtr: RtrSettings = DRAWN
    ) -> None:
        self.data = tasks.data if tasks.data.neighbours.size else searchable(tasks.data)
        if tasks.graph is not None:
            self.data = self.data._replace(tree=task_trees(tasks.graph))
        self._angles = None if tasks.places is None else polar_angles(tasks.places)
        self._rng, self._rtr = rng, rtr
        self._runs: dict[str, RecordToRecord | Ails] = {}
        self._driver: AlnsDriver | None = None
        self._tours: TourSearch | None = None
        self._absences: AbsenceSearch | None = None
        self._attempts = 0  # jobs spent on a first feasible solution
        self._penalties = np.zeros(0, PENALTY)  # each task's penalties, as this rank last had them

    def begin_at(self, sequence: Ids) -> None:
        self._driver = AlnsDriver(self.data, self._angles, sequence, self._rng)
        self._penalties = self._driver.alns.task_penalties()

    def start(self, budget: Budget) -> Outcome:
        if self._driver is None:
            built = first_solutions(self.data, self._angles, self._rng, self._rtr.lambdas)
            found = candidates(self.data, built)
            starts = [solution.code for solution in found] or built
            self.begin_at(min(starts, key=lambda start: sequence_value(self.data, start)))
            if found:
                return Outcome(found)
        assert self._driver
        alns, temperature = self._driver.alns, self._driver.temperatures.at(0.5)
        # No construction kept the limits. The ALNS with rising penalties mends that with less extra
        # travel than bin packing does, so it is tried first.
        route_pool, self._attempts = new_route_pool(), self._attempts + 1
        if self.data.rules and self._attempts % 2 == 0:
            self._absences = self._absences or AbsenceSearch(
                self.data, alns.current(), temperature, self._rng
            )
            if (best := self._absences.run(budget)) is not None:
                self.begin_at(best)
            return self._outcome([] if best is None else [best], route_pool)
        best = alns.run(budget, lambda: temperature, route_pool)
        if best is None and self.data.rules is None:
            best = repack(self.data, alns.current(), self._rng)
        return self._outcome([] if best is None else [best], route_pool)

    def improve(
        self, heuristic: str, solution: Candidate, part: Part | None, budget: Budget
    ) -> Outcome:
        if heuristic == "eax":
            return self._evolve(solution, budget)
        if part is not None:
            sub = Subproblem(self.data, solution.code, part.members, max(1, part.team))
            return self._improve_part(heuristic, sub, budget, district=part.team > 0)
        route_pool = new_route_pool()
        if heuristic == "alns":
            return self._anneal(solution, budget, route_pool)
        run = self._local_search(heuristic, solution, budget.progress)
        return self._outcome(run.run(budget, route_pool), route_pool)

    def _anneal(self, solution: Candidate, budget: Budget, route_pool: RoutePool) -> Outcome:
        driver = self._driver
        assert driver
        if isinstance(solution, Restart):
            driver.restart_at(solution.code, budget.progress)
        outcome = self._outcome(driver.advance(solution.code, budget, route_pool), route_pool)
        self._penalties = driver.alns.task_penalties()
        if outcome.solutions and driver.follows_the_run:
            return replace(outcome, chain=outcome.solutions[-1])
        return outcome

    def _evolve(self, solution: Candidate, budget: Budget) -> Outcome:
        tour = join_routes(self.data, [solution.code[solution.code != self.data.depot]])
        self._tours = self._tours or TourSearch(self.data, tour, self._rng)
        return Outcome(candidates(self.data, self._tours.advance(tour, budget)))

    def _local_search(
        self, heuristic: str, solution: Candidate, progress: float
    ) -> RecordToRecord | Ails:
        """Continue the RTR or AILS run, or begin one: early on, often from a construction."""
        run = self._runs.get(heuristic)
        behind = run and sequence_value(self.data, solution.code) < (1 - MAX_LAG) * run.record
        if run is None or run.finished or (behind and progress > PATIENT_UNTIL):
            starts = [solution]
            if run and self._rng.uniform(0, PATIENT_UNTIL) > progress:
                starts = (
                    candidates(self.data, first_solutions(self.data, None, self._rng)) or starts
                )
            run = self._new_search(heuristic, self.data, starts[0].code)
        self._runs[heuristic] = run
        return run

    def _new_search(self, heuristic: str, data: Tasks, sequence: Ids) -> RecordToRecord | Ails:
        if heuristic == "rtr":
            return RecordToRecord(data, sequence, self._rng, self._rtr)
        return Ails(data, sequence, self._rng)

    def _outcome(self, sequences: list[Ids], route_pool: RoutePool) -> Outcome:
        return Outcome(candidates(self.data, sequences), columns_of(self.data, route_pool))

    def _improve_part(
        self, heuristic: str, sub: Subproblem, budget: Budget, *, district: bool
    ) -> Outcome:
        route_pool = new_route_pool()
        if heuristic == "alns":
            found = self._anneal_part(sub, budget, route_pool, district=district)
        else:
            search = self._new_search(heuristic, sub.data, sub.sequence)
            found = search.run(budget, route_pool)
        solutions = candidates(self.data, map(sub.whole_sequence, found))
        return Outcome(solutions, sub.whole_columns(columns_of(sub.data, route_pool)))

    def _anneal_part(
        self, sub: Subproblem, budget: Budget, route_pool: RoutePool, *, district: bool
    ) -> list[Ids]:
        """Anneal a district at the run's temperature. Reheat any other part, and cool it again."""
        assert self._driver
        alns, temperatures = Alns(sub.data, sub.sequence, self._rng), self._driver.temperatures
        alns.set_task_penalties(self._penalties[sub.tasks])
        long_routes = self._driver.long_routes
        if district:
            alns.run(budget, lambda: temperatures.at(budget.progress), route_pool)
            self._penalties[sub.tasks] = alns.task_penalties()
            return [long_routes.reordered(sub.data, alns.last_feasible(), budget.progress, budget)]
        heat = self._rng.uniform(*REHEAT)
        best = alns.run(budget, lambda: temperatures.reheated(heat, budget.spent), route_pool)
        return [] if best is None else [long_routes.reordered(sub.data, best, 1.0, budget)]

"""The search on one heuristic rank. Importing this imports Numba."""

import numpy as np

from cooproute.families.shared.search.candidates import candidates
from cooproute.families.shared.tasks.source import Searchable
from cooproute.heuristics.ails.search import Ails
from cooproute.heuristics.ails.task_trees import task_trees
from cooproute.heuristics.alns.driver import Campaign
from cooproute.heuristics.alns.search import Alns
from cooproute.heuristics.construct.bin_packing import repack
from cooproute.heuristics.construct.first_solution import construct
from cooproute.heuristics.route.neighbours import searchable
from cooproute.heuristics.route.route_pool import Harvest, columns_of, new_harvest
from cooproute.heuristics.route.sequences import sequence_value
from cooproute.heuristics.route.subproblem import Subproblem
from cooproute.heuristics.route.tasks import Tasks
from cooproute.heuristics.route.trial import PENALTY
from cooproute.heuristics.rtr.search import RecordToRecord
from cooproute.model.arrays import Ids
from cooproute.model.budget import Budget
from cooproute.model.rtr_settings import DRAWN, RtrSettings
from cooproute.parallel.protocol import Candidate, Outcome, Part

PATIENT_UNTIL = 0.75  # after this share of the run, a local search that lags is given up
MOST_LAG = 0.01  # behind the master's solution
REHEAT = 0.3, 0.6  # where the cooling of a subproblem begins, from 0 for hot to 1 for cold


class RoutingSearcher:
    def __init__(
        self, tasks: Searchable, rng: np.random.Generator, rtr: RtrSettings = DRAWN
    ) -> None:
        self.data = tasks.data if tasks.data.neighbours.size else searchable(tasks.data)
        if tasks.graph is not None:
            self.data = self.data._replace(tree=task_trees(tasks.graph))
        places = tasks.places
        self._angles = None if places is None else np.arctan2(places[:, 1], places[:, 0])
        self._rng, self._rtr = rng, rtr
        self._runs: dict[str, RecordToRecord | Ails] = {}
        self._campaign: Campaign | None = None
        self._prices = np.zeros(0, PENALTY)  # by task, as this rank last left them

    def begin_at(self, sequence: Ids) -> None:
        self._campaign = Campaign(self.data, self._angles, sequence, self._rng)
        self._prices = self._campaign.alns.prices()

    def start(self, budget: Budget) -> Outcome:
        if self._campaign is None:
            built = construct(self.data, self._angles, self._rng, self._rtr.lambdas)
            found = candidates(self.data, built)
            starts = [solution.code for solution in found] or built
            self.begin_at(min(starts, key=lambda start: sequence_value(self.data, start)))
            if found:
                return Outcome(found)
        assert self._campaign
        alns, temperature = self._campaign.alns, self._campaign.temperatures.at(0.5)
        # No construction fitted the limits. Rising penalties mend that at less cost in travel
        # than bin packing does, so they have the first try.
        harvest = new_harvest()
        best = alns.run(budget, lambda: temperature, harvest)
        if best is None:
            best = repack(self.data, alns.current(), self._rng)
        return self._outcome([] if best is None else [best], harvest)

    def improve(
        self, heuristic: str, solution: Candidate, part: Part | None, budget: Budget
    ) -> Outcome:
        if part is not None:
            sub = Subproblem(self.data, solution.code, part.members, max(1, part.crew))
            return self._improve_part(heuristic, sub, budget, district=part.crew > 0)
        harvest = new_harvest()
        if heuristic == "alns":
            assert self._campaign
            found = self._campaign.advance(solution.code, budget, harvest)
            self._prices = self._campaign.alns.prices()
            return self._outcome(found, harvest)
        run = self._local_search(heuristic, solution, budget.progress)
        return self._outcome(run.run(budget, harvest), harvest)

    def _local_search(
        self, heuristic: str, solution: Candidate, progress: float
    ) -> RecordToRecord | Ails:
        """Go on with the run under way, or begin one: early on, often from a new construction."""
        run = self._runs.get(heuristic)
        behind = run and sequence_value(self.data, solution.code) < (1 - MOST_LAG) * run.record
        if run is None or run.finished or (behind and progress > PATIENT_UNTIL):
            starts = [solution]
            if run and self._rng.uniform(0, PATIENT_UNTIL) > progress:
                starts = candidates(self.data, construct(self.data, None, self._rng)) or starts
            run = self._new_search(heuristic, self.data, starts[0].code)
        self._runs[heuristic] = run
        return run

    def _new_search(self, heuristic: str, data: Tasks, sequence: Ids) -> RecordToRecord | Ails:
        if heuristic == "rtr":
            return RecordToRecord(data, sequence, self._rng, self._rtr)
        return Ails(data, sequence, self._rng)

    def _outcome(self, sequences: list[Ids], harvest: Harvest) -> Outcome:
        return Outcome(candidates(self.data, sequences), columns_of(self.data, harvest))

    def _improve_part(
        self, heuristic: str, sub: Subproblem, budget: Budget, *, district: bool
    ) -> Outcome:
        harvest = new_harvest()
        if heuristic == "alns":
            found = self._anneal_part(sub, budget, harvest, district=district)
        else:
            search = self._new_search(heuristic, sub.data, sub.sequence)
            found = search.run(budget, harvest)
        solutions = candidates(self.data, map(sub.whole_sequence, found))
        return Outcome(solutions, sub.whole_columns(columns_of(sub.data, harvest)))

    def _anneal_part(
        self, sub: Subproblem, budget: Budget, harvest: Harvest, *, district: bool
    ) -> list[Ids]:
        """Keep a district at the run's temperature. Heat any other part, and cool it at once."""
        assert self._campaign
        alns, temperatures = Alns(sub.data, sub.sequence, self._rng), self._campaign.temperatures
        alns.set_prices(self._prices[sub.tasks])
        if district:
            alns.run(budget, lambda: temperatures.at(budget.progress), harvest)
            self._prices[sub.tasks] = alns.prices()
            return [alns.last_feasible()]
        heat = self._rng.uniform(*REHEAT)
        best = alns.run(budget, lambda: temperatures.reheated(heat, budget.spent), harvest)
        return [] if best is None else [best]

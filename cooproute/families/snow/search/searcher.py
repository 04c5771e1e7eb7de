"""The search for a snow plan on one heuristic rank. Importing this imports Numba."""

import numpy as np

from cooproute.families.shared.annealer import Annealer
from cooproute.families.snow.candidates import candidate
from cooproute.families.snow.data import SnowData
from cooproute.families.snow.plan import decoded
from cooproute.families.snow.search.chain import SnowSearch
from cooproute.model.budget import Budget
from cooproute.parallel.protocol import Candidate, Outcome, Part

STEP_WEIGHT = 10  # for planning the cooling, a step counts as this many routing steps


class SnowSearcher:
    def __init__(self, data: SnowData, rng: np.random.Generator) -> None:
        self._data, self._search = data, SnowSearch(data, rng)
        self._chain, self._has_started = Annealer(len(data.priority) / STEP_WEIGHT), False

    def start(self, budget: Budget) -> Outcome:
        # No plan has been found yet. A tight deadline may need a low temperature, so follow the
        # cooling.
        if self._has_started:
            self._search.run(budget, lambda: self._chain.cooled(budget))
        else:
            self._search.run(budget, lambda: 0.7)
        self._has_started = True
        return self._found()

    def improve(
        self, heuristic: str, solution: Candidate, part: Part | None, budget: Budget
    ) -> Outcome:
        if self._chain.adopts(solution, budget):
            self._search.move_to(decoded(solution.code))
        self._search.run(budget, lambda: self._chain.cooled(budget))
        self._chain.end_job(budget)
        return self._found()

    def _found(self) -> Outcome:
        plan = self._search.take_best()
        return Outcome(self._chain.note([] if plan is None else [candidate(self._data, plan)]))

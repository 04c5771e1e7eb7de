"""The search for a sweeping schedule on one heuristic rank. Importing this imports Numba."""

import numpy as np

from cooproute.families.shared.annealer import Annealer
from cooproute.families.sweep.search.annealing import Annealing
from cooproute.families.sweep.search.genetic import Genetic
from cooproute.families.sweep.walks import Walks
from cooproute.model.budget import Budget
from cooproute.parallel.protocol import Candidate, Outcome, Part

STEP_WEIGHT = 10  # for planning the cooling, a step counts as this many routing steps


class SweepSearcher:
    def __init__(self, walks: Walks, rng: np.random.Generator) -> None:
        self._walks, self._chain = walks, Annealer(len(walks.graph.twin) / STEP_WEIGHT)
        self._annealing, self._genetic = Annealing(walks.graph, rng), Genetic(walks.graph, rng)

    def start(self, budget: Budget) -> Outcome:
        counts = self._annealing.run(budget, lambda: budget.spent)
        return Outcome(self._chain.note(self._walks.from_counts(counts)))

    def improve(
        self, heuristic: str, solution: Candidate, part: Part | None, budget: Budget
    ) -> Outcome:
        walks, chain = self._walks, self._chain
        if heuristic == "genetic":
            self._genetic.admit(walks.genes(solution.code))
            return Outcome(walks.from_counts(self._genetic.run(budget)))
        if chain.adopts(solution, budget):
            self._annealing.move_to(walks.genes(solution.code))
        counts = self._annealing.run(budget, lambda: chain.cooled(budget))
        chain.end_job(budget)
        return Outcome(chain.note(walks.from_counts(counts)))

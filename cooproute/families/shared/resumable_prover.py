"""The base of the provers whose work is one generator, which each job resumes."""

import math
from abc import ABC, abstractmethod

from cooproute.exact.proof import Proof, Resumable, Routes
from cooproute.model.budget import Budget
from cooproute.model.columns import Columns, joined
from cooproute.parallel.protocol import Candidate, Outcome

# In a run that is limited by steps, the work between two pauses counts as this many steps for each
# task, which is about what the search would make in that time.
STEPS_PER_PAUSE = 100


class ResumableProver(ABC):
    _max_overrun = 1.0  # A job may take this many times its allowance.

    def __init__(self, proof: Proof, tasks: int) -> None:
        self._proof, self._tasks, self._solutions = proof, tasks, list[Candidate]()
        self._running, self._scaled_for = iter(list[None]()), math.nan

    def advance(self, best: Candidate | None, budget: Budget) -> Outcome:
        proof, ended = self._proof, False
        proof.budget, proof.best = budget, min(proof.best, best.cost if best else math.inf)
        while True:
            if math.isfinite(budget.allowance.steps):
                budget.batch(STEPS_PER_PAUSE * self._tasks)
            # The integer programs are scaled by the best cost, so they start again when that has
            # halved. `_scaled_for` is NaN at first, so this also starts them.
            if not self._scaled_for <= 2 * proof.best:
                self._running, self._scaled_for = self._begin(), proof.best
            ended = bool(next(self._running, True))
            for routes in proof.found:
                self._keep(self._candidate(routes))
            proof.found.clear()
            ended &= self._scaled_for <= 2 * proof.best
            if ended or proof.closed or budget.used >= self._max_overrun or budget.stopped():
                break
        found, self._solutions = self._solutions, []
        return Outcome(
            found,
            joined([self._columns(solution) for solution in found]),
            bound=proof.bound if proof.bound or proof.closed else None,
            optimal_up_to=proof.optimal_up_to,
            settled=proof.closed or (ended and math.isfinite(proof.best)),
        )

    @abstractmethod
    def _begin(self) -> Resumable:
        """Start the proof from its beginning."""

    @abstractmethod
    def _candidate(self, routes: Routes) -> Candidate | None:
        """Turn a model's solution into a candidate, or give None if it is infeasible."""

    def _columns(self, solution: Candidate) -> Columns:
        """Give a solution's columns for set covering, in a family that has any."""
        return joined([])

    def _keep(self, found: Candidate | None) -> None:
        if found:
            self._solutions.append(found)
            self._proof.best = min(self._proof.best, found.cost)

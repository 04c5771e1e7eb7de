"""Works through the stages of a proof, a job at a time."""

import math
from abc import ABC, abstractmethod

from cooproute.exact.proof import Proof, Resumable, Routes
from cooproute.model.budget import Budget
from cooproute.model.columns import Columns, joined
from cooproute.parallel.protocol import Candidate, Outcome

STEPS_PER_PAUSE = 100  # for each task: about what the search would make in the time


class ResumableProver(ABC):
    _max_overrun = 1.0  # a job may take so many times its allowance

    def __init__(self, proof: Proof, tasks: int) -> None:
        self._proof, self._tasks, self._solutions = proof, tasks, list[Candidate]()
        self._running, self._scaled_for = iter(list[None]()), math.nan

    def advance(self, best: Candidate | None, budget: Budget) -> Outcome:
        proof, ended = self._proof, False
        proof.budget, proof.best = budget, min(proof.best, best.cost if best else math.inf)
        while True:
            if math.isfinite(budget.allowance.steps):
                budget.batch(STEPS_PER_PAUSE * self._tasks)
            # The integer programs are scaled by the best cost, so they do not outlive its halving.
            if not self._scaled_for <= 2 * proof.best:
                self._running, self._scaled_for = self._begin(), proof.best
            ended = next(self._running, True) or False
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
    def _begin(self) -> Resumable: ...

    @abstractmethod
    def _candidate(self, routes: Routes) -> Candidate | None: ...

    def _columns(self, solution: Candidate) -> Columns:
        return joined([])

    def _keep(self, found: Candidate | None) -> None:
        if found:
            self._solutions.append(found)
            self._proof.best = min(self._proof.best, found.cost)

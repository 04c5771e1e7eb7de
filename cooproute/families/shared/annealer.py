"""Keeps one rank's simulated annealing in step with the run, from job to job."""

import math

from cooproute.heuristics.alns.driver import ADOPT_EVERY
from cooproute.heuristics.cooling import Schedule
from cooproute.model.budget import Budget
from cooproute.parallel.protocol import Candidate


class Annealer:
    """Plans the cooling, and decides when the chain moves to the master's solution."""

    def __init__(self, tasks: float) -> None:
        self._tasks, self._schedule, self._steps_per_task = tasks, Schedule(), 0.0
        self._best_seen = math.inf  # the best cost that the chain has found or been moved to
        self._adopted_at = -math.inf

    def adopts(self, offered: Candidate, budget: Budget) -> bool:
        """Begin a job, and say whether the chain should move to the solution that came with it."""
        now = budget.allowance.start
        self._schedule.plan(now, self._steps_per_task)
        if adopts := offered.cost < self._best_seen and now - self._adopted_at >= ADOPT_EVERY:
            self._best_seen, self._adopted_at = offered.cost, now
        return adopts

    def cooled(self, budget: Budget) -> float:
        return self._schedule.cooled(budget.progress)

    def end_job(self, budget: Budget) -> None:
        """Estimate from the job just done how many steps the whole run will have."""
        span = max(budget.progress - budget.allowance.start, 1e-9)
        self._steps_per_task = budget.steps / span / self._tasks

    def note(self, found: list[Candidate]) -> list[Candidate]:
        """Remember the best cost among the chain's solutions, and pass them on."""
        self._best_seen = min([self._best_seen, *(solution.cost for solution in found)])
        return found

"""The best known cost and the lower bound, which all the models of one proof share."""

import math
from collections.abc import Iterator
from typing import TypeAlias

import numpy as np

from cooproute.exact.resolution import MAX_DECIMALS, Resolution
from cooproute.model.arrays import Indices
from cooproute.model.budget import Allowance, Budget

# A long computation, written as a generator that yields wherever it can pause.
Resumable: TypeAlias = Iterator[None]
# A model's solution, in the form that its prover decodes. For routing, each route lists its tasks
# in order, as 2 * task, plus 1 if the task is served backwards.
Routes: TypeAlias = list[Indices]


class Proof:
    """Every bound is lowered by the error that it may have, so it holds in exact arithmetic."""

    def __init__(self, resolution: Resolution, rng: np.random.Generator) -> None:
        self.resolution = resolution
        self.rng = rng
        self.budget = Budget(Allowance(start=0, end=1))
        self.best = math.inf  # the incumbent's cost
        self.bound = 0.0
        # A solution that costs no more than this is optimal.
        self.optimal_up_to = 0.0 if resolution.can_prove(0.0) else -math.inf
        self.found: list[Routes] = []

    @property
    def closed(self) -> bool:
        """Whether the bound proves the best solution optimal, or that there is no solution."""
        return self.best <= self.optimal_up_to

    @property
    def limit(self) -> float:
        """The most that a solution better than the best can cost, with room for rounding."""
        step, noise = self.resolution.step, self.resolution.noise(self.best)
        if self.resolution.shows_steps(self.best):
            return (self._steps_in(self.best) - 1) * step + max(step / 1000, 2 * noise)
        return self.best + noise

    @property
    def cutoff(self) -> float:
        """SCIP's objective limit: half a step below the best cost, or else just below it."""
        if self.resolution.shows_steps(self.best):
            return (self._steps_in(self.best) - 0.5) * self.resolution.step
        return self.best - self.resolution.noise(self.best) if self.best < math.inf else math.inf

    def raise_to(self, value: float, error: float = 0.0) -> None:
        """Record a lower bound, which may be too high by `error`.

        It need only hold for the solutions that cost at most `limit`.
        """
        resolution, value = self.resolution, min(value, self.best + error)
        if value <= 0:
            return
        if value == math.inf:
            bound = enough = value
        elif resolution.shows_steps(value):
            bound = round(self._steps_in(value - error) * resolution.step, MAX_DECIMALS)
            enough = bound + resolution.noise(bound)
        else:
            error += resolution.noise(value)
            bound = value - error
            enough = value + error if resolution.tolerates(2 * error) else -math.inf
        self.bound = max(self.bound, bound)
        self.optimal_up_to = max(self.optimal_up_to, enough)

    def _steps_in(self, total: float) -> int:
        """Round a total up to whole steps, ignoring an excess that may be rounding error."""
        return math.ceil((total - self.resolution.noise(total)) / self.resolution.step)

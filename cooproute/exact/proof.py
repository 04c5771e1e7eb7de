"""What is known of the optimum, which the stages of a proof share."""

import math
from collections.abc import Iterator
from typing import TypeAlias

import numpy as np

from cooproute.model.arrays import Floats, Indices
from cooproute.model.budget import Allowance, Budget

# A stage of a proof yields wherever it can pause.
Stage: TypeAlias = Iterator[None]
# Each route lists its tasks in order, as 2 * task, plus 1 if it is served backwards.
Routes: TypeAlias = list[Indices]

MOST_DECIMALS = 6
MOST_STEPS = 1e8  # in an objective; beyond that, one step is lost in the solver's tolerances


class Proof:
    def __init__(self, step: float, rng: np.random.Generator) -> None:
        self.step = step  # divides the cost of every solution of the model; 0 if nothing does
        self.rng = rng
        self.budget = Budget(Allowance(start=0, end=1))
        self.best = math.inf  # the cost of a known solution
        self.bound = 0.0
        self.found: list[Routes] = []

    @property
    def closed(self) -> bool:
        return self.bound * (1 + 1e-9) >= self.best

    @property
    def limit(self) -> float:
        """The most that a solution better than the best can cost."""
        if self.best < MOST_STEPS * self.step:
            return (math.ceil(self.best / self.step * (1 - 1e-12)) - 0.999) * self.step
        return self.best

    @property
    def cutoff(self) -> float:
        """`limit` with the room that SCIP's tolerances need."""
        return self.limit + self.step / 2 * (self.best < MOST_STEPS * self.step)

    def raise_to(self, value: float) -> None:
        """Take a bound on the solutions that cost no more than `limit`."""
        if value >= self.limit:
            value = self.best
        elif 0 < value < MOST_STEPS * self.step:
            value = math.ceil(value / self.step * (1 - 1e-9) - 1e-4) * self.step
        self.bound = max(self.bound, min(value, self.best))


def step_of(costs: Floats) -> float:
    """Give the greatest decimal that divides all the costs, or 0 if there is none."""
    for decimals in range(MOST_DECIMALS + 1):
        scaled = costs * 10**decimals
        if scaled.max(initial=0) >= 2**53:
            break
        whole = np.rint(scaled)
        if (np.abs(scaled - whole) <= 1e-15 * whole).all():
            return float(np.gcd.reduce(whole.astype(np.int64)) / 10**decimals)
    return 0.0

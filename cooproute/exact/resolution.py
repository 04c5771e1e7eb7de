"""How finely floating-point arithmetic can tell the costs of two solutions apart."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from cooproute.model.arrays import Floats

MAX_DECIMALS = 6
SUM_ERROR = 1e-12  # relative, of a sum of costs
WHOLE_SUM_ERROR = 1e-15  # whole costs add up exactly, so only a bound's last operations round
MAX_TOLERANCE = 1e-3  # of a proof, where the costs have no common step

# SCIP's tolerances are absolute, so its objective is scaled to about this size.
OBJECTIVE_SIZE = 2**23
SCIP_ERROR = 2e-4  # in the scaled objective: 2,000 times its tolerance on a reduced cost


@dataclass(frozen=True)
class Resolution:
    step: float  # divides the cost of every solution; 0 if no decimal does
    whole: bool = False  # whether every cost is a whole number
    smallest: float = math.inf  # of the costs above 0
    cancelled: float = 0.0  # what the search adds to a solution's cost and subtracts again

    def noise(self, total: float) -> float:
        """Give the most that rounding can add to a total, or take from it."""
        return (WHOLE_SUM_ERROR if self.whole else SUM_ERROR) * (abs(total) + 2 * self.cancelled)

    def shows_steps(self, total: float) -> bool:
        """Say whether rounding leaves no doubt about the number of steps in a total."""
        return self.noise(total) < self.step / 8

    def tolerates(self, error: float) -> bool:
        """Say whether a proof may be off by this much. With a step it must be exact."""
        return not self.step and error <= min(MAX_TOLERANCE, self.smallest / 100)

    def can_prove(self, total: float) -> bool:
        return self.shows_steps(total) or self.tolerates(2 * self.noise(total))


class Scaling:
    """Costs as SCIP gets them, in a model whose useful solutions cost at most `reference`."""

    def __init__(self, reference: float, step: float) -> None:
        reference = reference if reference > 1e-200 else 1.0
        self._ceiling = 2 * reference
        self.factor = 2.0 ** math.ceil(math.log2(OBJECTIVE_SIZE / reference))
        if reference < OBJECTIVE_SIZE * step:
            self.factor = 1 / step  # SCIP prunes more when the objective is whole
        self.error = SCIP_ERROR / self.factor

    def scaled(self, costs: Floats, *, integer: bool = True) -> Floats:
        """Cap the costs too. That can only lower a bound, and keeps the coefficients in range."""
        # A solution pays at least the cap for a whole column, but may use little of another.
        return np.asarray(np.minimum(costs, self._ceiling * (1 if integer else 1e3)) * self.factor)


def resolution_of(rows: Iterable[Floats], cancelled: float = 0.0) -> Resolution:
    """Look at all the costs that a solution may be a sum of. Infinite ones are left out."""
    divisor: int | None = 0
    whole, smallest = True, math.inf
    for row in rows:
        costs = row[(row > 0) & (row < np.inf)]
        smallest = min(smallest, float(costs.min(initial=math.inf)))
        whole = whole and bool((costs == np.rint(costs)).all())
        if divisor is not None:
            own = _common_divisor(costs)
            divisor = None if own is None else math.gcd(divisor, own)
    return Resolution((divisor or 0) / 10**MAX_DECIMALS, whole, smallest, cancelled)


def _common_divisor(costs: Floats) -> int | None:
    """Give the greatest, in units of the last decimal, or None if some cost has more decimals."""
    divisor = 0
    for decimals in range(MAX_DECIMALS + 1):
        counts = np.rint(costs * 10**decimals)
        # A product such as 3 * 0.1 is a decimal too, but 1e12 + 0.0002 is not 1e12.
        slack = np.minimum(2 * np.spacing(costs), 1e-9)
        fits = (np.abs(counts / 10**decimals - costs) <= slack) & (counts < 2**53)
        own = int(np.gcd.reduce(counts[fits].astype(np.int64)))
        divisor, costs = math.gcd(divisor, own * 10 ** (MAX_DECIMALS - decimals)), costs[~fits]
        if not len(costs):
            return divisor
    return None

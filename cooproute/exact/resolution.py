"""How finely floating-point arithmetic can tell the costs of two solutions apart."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from cooproute.model.arrays import Floats

MAX_DECIMALS = 6
SUM_ERROR = 1e-12  # the relative error of a sum of costs
WHOLE_SUM_ERROR = 1e-15  # Whole costs add up exactly, so only a bound's last operations round.
MAX_TOLERANCE = 1e-3  # the largest error of a proof if the costs have no common step

# SCIP's tolerances are absolute, so its objective is scaled to about this size.
OBJECTIVE_SIZE = 2**23
# The error allowed for in the scaled objective is 2,000 times SCIP's tolerance on a reduced cost.
SCIP_ERROR = 2e-4


@dataclass(frozen=True)
class Resolution:
    """What the costs of a problem allow a proof to conclude.

    `step` divides the cost of every solution, and is 0 if no decimal does. `whole` says whether all
    costs are whole numbers, and `smallest` is the least positive one. `cancelled` is what the
    search adds to a solution's cost and subtracts again, which adds rounding error.
    """

    step: float
    whole: bool = False
    smallest: float = math.inf
    cancelled: float = 0.0

    def noise(self, total: float) -> float:
        """Give the most that rounding can add to a total, or take from it."""
        return (WHOLE_SUM_ERROR if self.whole else SUM_ERROR) * (abs(total) + 2 * self.cancelled)

    def shows_steps(self, total: float) -> bool:
        """Say whether rounding leaves no doubt about the number of steps in a total."""
        return self.noise(total) < self.step / 8

    def tolerates(self, error: float) -> bool:
        """Say whether a proof may be off by this much. If costs have a step, it must be exact."""
        return not self.step and error <= min(MAX_TOLERANCE, self.smallest / 100)

    def can_prove(self, total: float) -> bool:
        return self.shows_steps(total) or self.tolerates(2 * self.noise(total))


class Scaling:
    """Scales costs for SCIP, in a model whose useful solutions cost at most `reference`."""

    def __init__(self, reference: float, step: float) -> None:
        reference = reference if reference > 1e-200 else 1.0
        self._ceiling = 2 * reference
        self.factor = 2.0 ** math.ceil(math.log2(OBJECTIVE_SIZE / reference))
        if reference < OBJECTIVE_SIZE * step:
            self.factor = 1 / step  # SCIP prunes more when the objective is integral.
        self.error = SCIP_ERROR / self.factor

    def scaled(self, costs: Floats, *, integer: bool = True) -> Floats:
        """Scale the costs, and cap them to keep them in range. A cap can only lower a bound."""
        # Using an integer column costs at least the cap, which rules it out. A continuous column
        # may be used only a little, so its cap is higher.
        return np.asarray(np.minimum(costs, self._ceiling * (1 if integer else 1e3)) * self.factor)


def resolution_of(rows: Iterable[Floats], cancelled: float = 0.0) -> Resolution:
    """Examine all the costs that a solution's cost may be a sum of, but the infinite ones."""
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
    """Give the costs' greatest common divisor in millionths, or None if one has more decimals."""
    divisor = 0
    for decimals in range(MAX_DECIMALS + 1):
        counts = np.rint(costs * 10**decimals)
        # The slack lets 3 * 0.1 count as 0.3, but not 1e12 + 0.0002 as 1e12.
        slack = np.minimum(2 * np.spacing(costs), 1e-9)
        fits = (np.abs(counts / 10**decimals - costs) <= slack) & (counts < 2**53)
        own = int(np.gcd.reduce(counts[fits].astype(np.int64)))
        divisor, costs = math.gcd(divisor, own * 10 ** (MAX_DECIMALS - decimals)), costs[~fits]
        if not len(costs):
            return divisor
    return None

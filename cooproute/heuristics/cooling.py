"""The cooling schedule of simulated annealing.

`cooled` and `heat` are positions in a cooling, from 0 for hot to 1 for cold.
"""

import math
from typing import NamedTuple

import numpy as np

from cooproute.model.arrays import Floats

HOT, COLD = 0.8, 0.035  # in units of a typical change in cost
STEPS_PER_TASK = 30_000  # with more steps than this, two coolings gain more than one long one
MAX_COOLINGS = 12
REHEAT = 0.3  # where each cooling after the first begins


class Temperatures(NamedTuple):
    hot: float
    cold: float

    def at(self, cooled: float) -> float:
        """Cool geometrically, and quench at the very end."""
        quench = min(1.0, 0.02 + (1 - cooled) * 40)
        return float(self.hot * (self.cold / self.hot) ** cooled * quench)

    def reheated(self, heat: float, spent: float) -> float:
        """Give the temperature of a cooling from `heat` on, when a share `spent` of it is done."""
        return self.at(heat + (1 - heat) * spent)


def calibrated(deltas: Floats, mean_leg: float) -> Temperatures:
    """Derive the temperatures from the deltas of trial steps around a good solution."""
    rises = deltas[deltas > 1e-4 * mean_leg]
    # With evenly spread tasks, the lower quartile of the rises is about a third of a leg. Where the
    # two estimates disagree, as in tight clusters far from the depot, either alone misleads, so
    # their geometric mean is taken.
    observed = 3 * float(np.quantile(rises, 0.25)) if len(rises) > 20 else mean_leg
    scale = math.sqrt(observed * mean_leg)
    return Temperatures(HOT * scale, COLD * min(scale, 3 * observed))


class Schedule:
    """One cooling over the whole run, or several where the problem is small for the time."""

    def __init__(self) -> None:
        self._begin, self._end, self._heat = 0.0, 1.0, 0.0

    def plan(self, now: float, steps_per_task: float) -> None:
        """Begin the next cooling if one has ended, or correct the first while the run is young.

        `now` is the run's progress, and `steps_per_task` is an estimate for the whole run.
        """
        if now >= self._end:
            self.begin(now, REHEAT, steps_per_task)
        elif self._begin == 0 and now <= 0.1:
            self.begin(0.0, 0.0, steps_per_task)

    def begin(self, now: float, heat: float, steps_per_task: float) -> None:
        """Divide the rest of the run into equal coolings, and begin the first at `heat`."""
        self._begin, self._heat = now, heat
        left = 1 - self._begin
        count = min(MAX_COOLINGS * left, left * steps_per_task / STEPS_PER_TASK)
        self._end = self._begin + left / max(1, round(count))

    @property
    def is_single(self) -> bool:
        """Whether the temperature simply follows the run's progress."""
        return self._begin == self._heat and self._end >= 1

    def cooled(self, now: float) -> float:
        share = min(1.0, (now - self._begin) / max(self._end - self._begin, 1e-9))
        return self._heat + (1 - self._heat) * share

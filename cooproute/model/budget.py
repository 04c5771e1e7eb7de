"""How long one job may search, and where it lies in the run."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Allowance:
    """A slice of the run, in seconds or, where the run must repeat exactly, in steps."""

    start: float  # the run's progress, from 0 to 1, when the slice begins
    end: float
    seconds: float = math.inf
    steps: float = math.inf
    deadline: float = math.inf  # seconds until the run ends


class Budget:
    """Tracks the use of an allowance. A search calls `over` every few milliseconds."""

    def __init__(self, allowance: Allowance, told_to_stop: Callable[[], bool] = bool) -> None:
        self.allowance = allowance
        self.steps = 0
        self._told_to_stop = told_to_stop
        self._began = time.monotonic()

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._began

    @property
    def used(self) -> float:
        """The share of the allowance that is used. It exceeds 1 after an overrun."""
        return max(self.seconds / self.allowance.seconds, self.steps / self.allowance.steps)

    @property
    def spent(self) -> float:
        """The same as `used`, but at most 1."""
        return min(1.0, self.used)

    @property
    def progress(self) -> float:
        """The run's progress at this moment, from 0 to 1."""
        return self.allowance.start + self.spent * (self.allowance.end - self.allowance.start)

    def batch(self, most: int) -> int:
        """Give the number of steps for the next batch, and count them as spent."""
        steps = max(1, int(min(most, self.allowance.steps - self.steps)))
        self.steps += steps
        return steps

    def sub_budget(self, steps: int) -> "Budget":
        """Give a separate budget of `steps`, which may outlast this one but not the run."""
        now = self.progress
        return Budget(Allowance(start=now, end=now, steps=steps), self.stopped)

    def over(self) -> bool:
        """Say whether the search should finish and return what it has."""
        return self.spent >= 1 or self.stopped()

    def stopped(self) -> bool:
        """Say whether the run has ended, so that even unfinished work should be dropped."""
        return self.seconds >= self.allowance.deadline or self._told_to_stop()

"""The run's clock, which the master owns."""

import math
import time
from collections.abc import Callable

from cooproute.model.budget import Allowance

SLICE = 1 / 100  # share of the run
MAX_SLICE = 5.0  # seconds
MIN_SLICE = 0.05
SLICE_A_WORKER = 0.003  # at least, or a short run on many ranks would flood the master
USUAL_SIZE = 4000  # entries of a solution, beyond which the master takes longer over a job
SLICE_AN_ENTRY = 1e-5  # at least, or a rank would spend its time on copying and pricing
MAX_SLICE_STEPS = 1_000_000
MIN_SLICE_STEPS = 2_000


class Clock:
    """Measures progress from 0 to 1: in steps if they are limited, so that a run can repeat."""

    def __init__(
        self,
        *,
        seconds: float = math.inf,
        steps: int | None = None,
        began: float | None = None,
        now: Callable[[], float] = time.monotonic,
    ) -> None:
        self.limit = seconds
        self.steps = 0
        self._step_limit = steps
        self._now = now
        self._began = now() if began is None else began
        self._head_start = 0.0
        self._earlier_seconds = 0.0
        self._set_up = 0.0  # seconds before the search could begin

    def begin_search(self) -> None:
        """Count progress from now, or a short run would skip the hot part of its cooling."""
        self._set_up = min(self.elapsed, 0.9 * self.limit)

    def reserve(self, seconds: float) -> None:
        """End the search so much earlier, but leave it half of the time that remains."""
        self.limit -= min(seconds, max(0.0, self.limit - self.elapsed) / 2)

    def resume(self, seconds: float, progress: float) -> None:
        """Go on cooling where an earlier run stopped, or from less far if this one is longer."""
        self._earlier_seconds = seconds
        self._head_start = min(progress, seconds / (seconds + self.limit))

    @property
    def total(self) -> float:
        """The seconds of this run and those that it resumes."""
        return self._earlier_seconds + self.elapsed

    @property
    def elapsed(self) -> float:
        return self._now() - self._began

    @property
    def progress(self) -> float:
        used = (self.elapsed - self._set_up) / (self.limit - self._set_up)
        if self._step_limit is not None:
            # The time limit only hurries a run that would not get through its steps.
            used = max(self.steps / self._step_limit, 2 * used - 1)
        return self._head_start + (1 - self._head_start) * min(1.0, used)

    @property
    def used(self) -> float:
        """The share of the run that is over. Unlike `progress` it counts set-up, so never falls."""
        used = max(self.elapsed / self.limit, self.steps / (self._step_limit or math.inf))
        return self._head_start + (1 - self._head_start) * min(1.0, used)

    def expired(self) -> str | None:
        if self._step_limit is not None and self.steps >= self._step_limit:
            return "iterations"
        return "time limit" if self.elapsed >= self.limit else None

    def allow(self, share: float, workers: int, size: int = 0) -> Allowance:
        """Give one of `workers` about that share of the run, for a solution of this size."""
        left, start = self.limit - self.elapsed, self.progress
        seconds = steps = math.inf
        if self._step_limit is None:
            seconds = min(max(share * self.limit, MIN_SLICE), MAX_SLICE)
            handling = SLICE_A_WORKER * workers * max(1.0, size / USUAL_SIZE)
            seconds = min(max(seconds, handling, SLICE_AN_ENTRY * size), max(left, 1e-3))
            span = seconds / (self.limit - self._set_up)
        else:
            steps = min(
                max(share * self._step_limit / workers, MIN_SLICE_STEPS, size), MAX_SLICE_STEPS
            )
            steps = max(1, min(int(steps), self._step_limit - self.steps))
            span = steps * workers / self._step_limit
        end = min(1.0, start + (1 - self._head_start) * span)
        return Allowance(start=start, end=end, seconds=seconds, steps=steps, deadline=left)

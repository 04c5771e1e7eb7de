"""The run's clock, which also decides how long each job may take."""

import math
import time
from collections.abc import Callable

from cooproute.model.budget import Allowance

SLICE = 1 / 100  # the usual length of a job, as a share of the run
MAX_SLICE = 5.0  # seconds
MIN_SLICE = 0.05
MIN_SLICE_PER_WORKER = 0.003  # seconds; shorter jobs on many ranks would flood the master
USUAL_SIZE = 4000  # the master takes longer over a solution with more entries than this
MIN_SLICE_PER_ENTRY = 1e-5  # seconds; a shorter job would mostly copy and evaluate the solution
MAX_SLICE_STEPS = 1_000_000
MIN_SLICE_STEPS = 2_000


class Clock:
    """Measures progress from 0 to 1. With a limit on steps it counts those, so runs can repeat."""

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
        """End the search `seconds` earlier, but leave it at least half of the remaining time."""
        self.limit -= min(seconds, max(0.0, self.limit - self.elapsed) / 2)

    def resume(self, seconds: float, progress: float) -> None:
        """Continue an earlier run's cooling, or go back to a hotter point if this run is long."""
        self._earlier_seconds = seconds
        self._head_start = min(progress, seconds / (seconds + self.limit))

    @property
    def total(self) -> float:
        """The seconds of this run plus those of the runs that it resumes."""
        return self._earlier_seconds + self.elapsed

    @property
    def elapsed(self) -> float:
        return self._now() - self._began

    @property
    def progress(self) -> float:
        used = (self.elapsed - self._set_up) / (self.limit - self._set_up)
        if self._step_limit is not None:
            # The time limit takes over only if the run would not finish its steps in time.
            used = max(self.steps / self._step_limit, 2 * used - 1)
        return self._head_start + (1 - self._head_start) * min(1.0, used)

    @property
    def used(self) -> float:
        """The share of the run that is over. It counts set-up, so unlike `progress` never falls."""
        used = max(self.elapsed / self.limit, self.steps / (self._step_limit or math.inf))
        return self._head_start + (1 - self._head_start) * min(1.0, used)

    def expired(self) -> str | None:
        if self._step_limit is not None and self.steps >= self._step_limit:
            return "iterations"
        return "time limit" if self.elapsed >= self.limit else None

    def allow(self, share: float, workers: int, size: int = 0) -> Allowance:
        """Give the allowance of one job: about `share` of the run, within the limits above.

        `size` is the number of entries in the job's solution.
        """
        left, start = self.limit - self.elapsed, self.progress
        seconds = steps = math.inf
        if self._step_limit is None:
            seconds = min(max(share * self.limit, MIN_SLICE), MAX_SLICE)
            handling = MIN_SLICE_PER_WORKER * workers * max(1.0, size / USUAL_SIZE)
            seconds = min(max(seconds, handling, MIN_SLICE_PER_ENTRY * size), max(left, 1e-3))
            span = seconds / (self.limit - self._set_up)
        else:
            steps = min(
                max(share * self._step_limit / workers, MIN_SLICE_STEPS, size), MAX_SLICE_STEPS
            )
            steps = max(1, min(int(steps), self._step_limit - self.steps))
            span = steps * workers / self._step_limit
        end = min(1.0, start + (1 - self._head_start) * span)
        return Allowance(start=start, end=end, seconds=seconds, steps=steps, deadline=left)

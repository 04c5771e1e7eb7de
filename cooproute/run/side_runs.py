"""Short searches after the main one, to compare its result with."""

import math
import time
from collections.abc import Callable

from cooproute.model.problem import Problem
from cooproute.model.solution import Result
from cooproute.parallel.machine import usable_cores
from cooproute.parallel.transport.base import Transport
from cooproute.parallel.transport.threads import ThreadTransport
from cooproute.run.settings import Settings

SHARE = 1 / 3  # of the time limit; in a run limited by steps, this share of steps is added
MAX_THREADS = 4  # more would wait for the interpreter's lock

Search = Callable[[Problem, Settings, Result | None, Transport], Result | None]


class ThreadedSideRuns:
    """They run in threads of this process, since starting workers for each would take long."""

    def __init__(self, settings: Settings, seconds: float, search: Search) -> None:
        self._settings, self._search, self._ends = settings, search, time.monotonic() + seconds
        self._count = self._left = 1

    def expect(self, count: int) -> None:
        self._count = self._left = count

    def solve(self, problem: Problem, initial: Result | None = None) -> Result | None:
        main, seconds = self._settings, max((self._ends - time.monotonic()) / self._left, 0.01)
        steps = main.iterations and math.ceil(SHARE * main.iterations / self._count)
        self._left -= 1
        own = Settings(time_limit=seconds, iterations=steps, seed=main.seed, scratch=main.scratch)
        threads = ThreadTransport(range(1, min(main.workers or usable_cores(), MAX_THREADS) + 1))
        return self._search(problem, own, initial, threads)

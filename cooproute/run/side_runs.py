"""Short searches after the main one, to compare its result with."""

import math
import time

from cooproute.model.problem import Problem
from cooproute.model.solution import Result
from cooproute.parallel.machine import usable_cores
from cooproute.parallel.signals import StopSignals
from cooproute.parallel.transport.threads import ThreadTransport
from cooproute.run.observer import Observer
from cooproute.run.settings import Settings

SHARE = 1 / 3  # of the time limit, or so many steps more
MAX_THREADS = 4  # more would wait for the interpreter


class SideRuns:
    """They run in threads of this process, since new workers would start up for each."""

    def __init__(self, settings: Settings, seconds: float, count: int, stops: StopSignals) -> None:
        self._settings, self._stops, self._left = settings, stops, count
        self._ends = time.monotonic() + seconds
        self._steps = settings.iterations and math.ceil(SHARE * settings.iterations / max(count, 1))

    def solve(self, problem: Problem, initial: Result | None = None) -> Result:
        from cooproute.run.session import Session

        now, main = time.monotonic(), self._settings
        seconds, self._left = max((self._ends - now) / self._left, 0.01), self._left - 1
        own = Settings(
            time_limit=seconds, iterations=self._steps, seed=main.seed, scratch=main.scratch
        )
        threads = ThreadTransport(range(1, min(main.workers or usable_cores(), MAX_THREADS) + 1))
        session = Session(problem, own, began=now, initial=initial, ranks=threads)
        return session.run(Observer(), self._stops)

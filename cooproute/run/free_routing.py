"""The price of consistency: what it costs beyond routing each day on its own."""

import logging
import math
import time
from dataclasses import replace

from cooproute.model.consistent import ConsistentProblem, day_alone
from cooproute.model.numbers import plain
from cooproute.model.solution import Result
from cooproute.parallel.machine import usable_cores
from cooproute.parallel.signals import Stops
from cooproute.parallel.threads import ThreadTransport
from cooproute.run.observer import Observer
from cooproute.run.settings import Settings

SHARE = 1 / 3  # of the time limit, or so many steps more
MOST_THREADS = 4  # more would wait for the interpreter

_log = logging.getLogger("cooproute")


def priced(
    problem: ConsistentProblem, result: Result, settings: Settings, seconds: float, stops: Stops
) -> Result:
    """The days run in threads of this process, since new workers would start up for each."""
    from cooproute.run.session import Session

    if not result.cost or stops.reason:
        return result
    _log.info("routing each day freely, for the price of consistency")
    began, days, costs = time.monotonic(), sorted({r.day for r in result.routes if r.day}), []
    ends, workers = began + seconds, min(settings.workers or usable_cores(), MOST_THREADS)
    for done, day in enumerate(days):
        now, own = time.monotonic(), [route for route in result.routes if route.day == day]
        alone = Settings(
            time_limit=max((ends - now) / (len(days) - done), 0.01),
            iterations=settings.iterations and math.ceil(SHARE * settings.iterations / len(days)),
            seed=result.seed,
            scratch=settings.scratch,
        )
        threads = ThreadTransport(range(1, workers + 1))
        found = Session(day_alone(problem, day - 1), alone, began=now, ranks=threads).run(
            Observer(), stops
        )
        if stops.reason:
            return result
        travel = math.inf if found.cost is None else found.cost * problem._pace
        free = travel + problem.service_times[:, day - 1].sum()
        consistent = math.fsum(route.cost or 0.0 for route in own)
        if free > consistent * (1 + 1e-9):
            _log.warning("day %d had too little time, so the price may be too low", day)
        costs.append(min(free, consistent))
    cost = math.fsum(costs)
    price = max(0.0, result.cost / cost - 1) if cost else 0.0
    details = {**result.details, "free_cost": plain(cost), "price": plain(round(price, 6))}
    return replace(result, details=details, seconds=result.seconds + time.monotonic() - began)

"""The price of consistency: what it costs beyond routing each day on its own."""

import logging
import math
import time
from dataclasses import replace

from cooproute.families.consistent.problem import ConsistentProblem, day_alone
from cooproute.model.numbers import plain
from cooproute.model.solution import Result
from cooproute.parallel.signals import StopSignals
from cooproute.run.settings import Settings
from cooproute.run.side_runs import SideRuns

_log = logging.getLogger("cooproute")


def priced(
    problem: ConsistentProblem,
    result: Result,
    settings: Settings,
    seconds: float,
    stops: StopSignals,
) -> Result:
    if not result.cost or stops.reason:
        return result
    _log.info("routing each day freely, for the price of consistency")
    began, days, costs = time.monotonic(), sorted({r.day for r in result.routes if r.day}), []
    runs = SideRuns(settings, seconds, len(days), stops)
    for day in days:
        own = [route for route in result.routes if route.day == day]
        found = runs.solve(day_alone(problem, day - 1))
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

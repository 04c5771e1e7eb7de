"""The price of consistency: what it costs beyond routing each day on its own."""

import logging
import math

from cooproute.families.consistent.problem import ConsistentProblem, day_alone
from cooproute.families.shared.adapter import SideRuns
from cooproute.model.numbers import plain
from cooproute.model.solution import Result

_log = logging.getLogger("cooproute")


def price_of_consistency(
    problem: ConsistentProblem, result: Result, runs: SideRuns
) -> dict[str, float]:
    if not result.cost:
        return {}
    _log.info("routing each day freely, for the price of consistency")
    days, costs = sorted({route.day for route in result.routes if route.day}), []
    runs.expect(len(days))
    for day in days:
        if (found := runs.solve(day_alone(problem, day - 1))) is None:
            return {}
        travel = math.inf if found.cost is None else found.cost * problem._pace
        free = travel + problem.service_times[:, day - 1].sum()
        consistent = math.fsum(route.cost or 0.0 for route in result.routes if route.day == day)
        if free > consistent * (1 + 1e-9):
            _log.warning("day %d had too little time, so the price may be too low", day)
        costs.append(min(free, consistent))
    cost = math.fsum(costs)
    price = max(0.0, result.cost / cost - 1) if cost else 0.0
    return {"free_cost": plain(cost), "price": plain(round(price, 6))}

"""What changing more and more signs would save a sweeper (Dussault, Figure 2.19)."""

import copy
import logging
import math
import time
from dataclasses import replace

from cooproute.families.sweep.problem import SweepProblem
from cooproute.model.errors import InputError
from cooproute.model.numbers import plain
from cooproute.model.problem import Problem
from cooproute.model.solution import Result
from cooproute.parallel.signals import StopSignals
from cooproute.run.settings import Settings
from cooproute.run.side_runs import SideRuns

POINTS = 8


def check_signs(problem: Problem) -> None:
    if not (isinstance(problem, SweepProblem) and problem._signs.any()):
        raise InputError("savings are those of a sweeping problem with today's signs")


def with_savings(
    problem: SweepProblem, result: Result, settings: Settings, seconds: float, stops: StopSignals
) -> Result:
    """Each limit starts from the routes of the one before. Small ones lie closer together."""
    if result.cost is None or stops.reason:
        return result
    logging.getLogger("cooproute").info("solving with fewer changes, for the savings")
    began, most = time.monotonic(), result.details["changes"]
    limits = sorted({math.ceil(most * (point / POINTS) ** 2) for point in range(POINTS)} - {most})
    runs, costs, last = SideRuns(settings, seconds, len(limits), stops), {}, None
    for limit in limits:
        limited = copy.copy(problem)
        limited.max_changes = limit
        found = runs.solve(limited, last)
        if stops.reason:
            return result
        if found.cost is not None:
            costs[limit], last = found.cost, found
    if last and last.cost is not None and last.cost < result.cost:
        logging.getLogger("cooproute").warning(
            "%d changes gave shorter routes than the main search; allow more time", max(costs)
        )
    costs[most] = result.cost
    savings = [{"changes": limit, "cost": plain(cost)} for limit, cost in costs.items()]
    details = {**result.details, "savings": savings}
    return replace(result, details=details, seconds=result.seconds + time.monotonic() - began)

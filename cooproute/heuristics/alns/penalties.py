"""Adapts the penalties for breaking a limit, for each route separately.

A unit of capacity is worth far more on a route that goes far than on one near the depot. A common
penalty would be prohibitive for some routes and negligible for others.
"""

import math

from cooproute.compiled.jit import subroutine
from cooproute.heuristics.route.evaluate import length_violation, load_violation
from cooproute.heuristics.route.tasks import Tasks
from cooproute.heuristics.route.trial import TrialSolution

RATE = 0.05
RANGE = 1e12  # the factor by which a penalty may exceed its minimum


@subroutine
def adapt_penalties(data: Tasks, trial: TrialSolution, share: float, boost: float) -> None:
    """Aim at each route being infeasible for `share` of the time, and scale all by `boost`."""
    up, down = math.exp(RATE * (1 - share)) * boost, math.exp(-RATE * share) * boost
    # In a plain min-max problem, the penalty on length is drawn for each batch.
    floor, adapts_time = trial.min_penalty[0], not data.longest or data.rules is not None
    for route in range(1, len(trial.solution.routes)):
        if trial.solution.routes[route].size or boost > 1:
            penalty = trial.penalties[route]
            load = penalty.load * (up if load_violation(data, trial.solution, route) else down)
            penalty.load = min(max(load, floor.load), RANGE * floor.load)
            if adapts_time:
                time = penalty.time * (
                    up if length_violation(data, trial.solution, route) else down
                )
                penalty.time = min(max(time, floor.time), RANGE * floor.time)

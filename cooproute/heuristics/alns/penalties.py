"""The price of breaking a limit, which each route adapts for itself.

A unit of capacity is worth far more on a route that goes far than on one near the depot, so one
price for all would be a wall for some routes and no obstacle for others.
"""

import math

from cooproute.compiled.jit import subroutine
from cooproute.heuristics.route.solution import overload, overtime
from cooproute.heuristics.route.tasks import Tasks
from cooproute.heuristics.route.trial import TrialSolution

RATE = 0.05
RANGE = 1e12  # how far a price may rise above its floor


@subroutine
def adapt_penalties(data: Tasks, draft: TrialSolution, share: float, boost: float) -> None:
    """Aim at each route being infeasible for `share` of the time, and scale all by `boost`."""
    up, down = math.exp(RATE * (1 - share)) * boost, math.exp(-RATE * share) * boost
    floor = draft.least_penalty[0]
    for route in range(1, len(draft.tour.routes)):
        if draft.tour.routes[route].size or boost > 1:
            price = draft.penalties[route]
            load = price.load * (up if overload(data, draft.tour, route) else down)
            price.load = min(max(load, floor.load), RANGE * floor.load)
            if not data.longest:
                time = price.time * (up if overtime(data, draft.tour, route) else down)
                price.time = min(max(time, floor.time), RANGE * floor.time)

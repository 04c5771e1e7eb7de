"""Shortens one route by the routing search, in the calling process. This imports Numba."""

import numpy as np

from cooproute.families.shared.tasks.metrics import travel_costs
from cooproute.heuristics.alns.search import Alns
from cooproute.heuristics.route.neighbours import searchable
from cooproute.heuristics.route.route_pool import new_route_pool
from cooproute.heuristics.route.tasks import new_tasks
from cooproute.model.arrays import Indices
from cooproute.model.budget import Allowance, Budget
from cooproute.model.nodes import NodeProblem

HEAT = 0.5  # where the cooling begins, from 0 for hot to 1 for cold
ANNEALS_FROM = 100  # with fewer steps per stop, only improving steps are accepted


def shorter_order(places: NodeProblem, nodes: Indices, steps_per_stop: int) -> Indices:
    """Give positions in `nodes`, in an order that is no longer than the given one.

    Where costs are symmetric, the route keeps roughly its given direction.
    """
    order = np.arange(len(nodes))
    if len(nodes) < 3 or not steps_per_stop:
        return order
    costs = travel_costs(places, np.r_[nodes, places.depot].astype(np.uint32))
    nothing = np.zeros(len(nodes) + 1)
    data = searchable(new_tasks(costs=costs, demand=nothing, service=nothing, vehicles=1))
    alns = Alns(data, data.task, np.random.default_rng(0))
    temperatures = alns.calibrate() if steps_per_stop >= ANNEALS_FROM else None
    budget = Budget(Allowance(start=0, end=1, steps=steps_per_stop * len(nodes)))
    best = alns.run(
        budget,
        lambda: temperatures.reheated(HEAT, budget.spent) if temperatures else 0.0,
        new_route_pool(),
    )
    found = order if best is None else best[:-1].astype(np.intp)
    return found[::-1] if data.symmetric and found @ order < found[::-1] @ order else found

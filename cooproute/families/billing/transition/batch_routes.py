"""BATCH-ROUTES, which assigns a few meters to a cycle's routes (Groër 2008, 3.18 to 3.24).

He solves it repeatedly under ever tighter limits. Here it is solved once, with penalties for
exceeding them.
"""

import numpy as np
from pyscipopt import SCIP_PARAMSETTING, quicksum

from cooproute.model.arrays import Floats, Indices
from cooproute.scip import new_model

MAX_NODES = 200
LENGTH_PENALTY = 4.0  # for each unit of length beyond the limit
# The penalty for each stop beyond the limit, in units of the batch's largest insertion cost.
STOP_PENALTY = 8.0
TIERS = 3  # The stop penalty doubles from tier to tier, which spreads an excess over the routes.


def batch_routes(costs: Floats, stops_left: Indices, length_left: Floats, tier: int) -> Indices:
    """Choose a route for each row of `costs`, whose forbidden entries are infinite.

    `stops_left` and `length_left` are the room in each route, and may be negative. `tier` is the
    number of stops in each tier of the penalty.
    """
    allowed, cheapest = np.isfinite(costs), np.asarray(costs.argmin(axis=1))
    counts = np.bincount(cheapest, minlength=len(stops_left))
    added = np.bincount(cheapest, costs.min(axis=1), len(stops_left))
    if ((counts <= stops_left) & (added <= length_left))[counts > 0].all():
        return cheapest
    unit = float(np.abs(costs[allowed]).max()) or 1.0
    model = new_model()
    x = {
        (meter, route): model.addVar(vtype="B", obj=costs[meter, route] / unit)
        for meter, route in np.argwhere(allowed).tolist()
    }
    for meter, routes in enumerate(allowed):
        model.addCons(quicksum(x[meter, route] for route in np.flatnonzero(routes).tolist()) == 1)
    for route in np.flatnonzero(allowed.any(axis=0)).tolist():
        meters = np.flatnonzero(allowed[:, route]).tolist()
        over = [
            model.addVar(obj=STOP_PENALTY * 2**step, ub=tier if step < TIERS - 1 else None)
            for step in range(TIERS)
        ]
        model.addCons(quicksum(x[m, route] for m in meters) - quicksum(over) <= stops_left[route])
        if (left := length_left[route] / unit) < len(meters):
            length = quicksum(costs[m, route] / unit * x[m, route] for m in meters)
            model.addCons(length - model.addVar(obj=LENGTH_PENALTY) <= max(left, 0.0))
    model.setPresolve(SCIP_PARAMSETTING.OFF)
    model.setSeparating(SCIP_PARAMSETTING.OFF)
    model.setHeuristics(SCIP_PARAMSETTING.FAST)
    model.setParam("limits/totalnodes", MAX_NODES)
    model.optimize()
    if model.getNSols():
        best = model.getBestSol()
        for (meter, route), chosen in x.items():
            cheapest[meter] = route if best[chosen] > 0.5 else cheapest[meter]
    return cheapest

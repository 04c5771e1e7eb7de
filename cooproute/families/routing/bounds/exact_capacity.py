"""Exact separation of capacity inequalities by an integer program (Ahr 2004)."""

from collections.abc import Callable

import numpy as np
from pyscipopt import SCIP_PARAMSETTING, quicksum

from cooproute.exact.cut import MIN_VIOLATION
from cooproute.model.arrays import Floats, Indices, Mask
from cooproute.scip import new_model, optimize

MAX_JUNCTIONS = 300
MAX_NODES = 500
# A set's load must exceed a whole number of vehicles by this, well above SCIP's tolerances.
MIN_EXCESS = 1e-4


def exact_capacity_sets(
    nodes: int,
    depot: int,
    links: tuple[Indices, Indices],
    weight: Floats,
    load: Floats,
    stopped: Callable[[], bool],
) -> list[Mask]:
    """Give a few node sets whose capacity inequalities are violated.

    `weight` is how often each link is used. `load` is its demand as a share of the capacity, and
    counts for every set that the link touches.
    """
    if nodes > MAX_JUNCTIONS or load.sum() <= 1:
        return []
    model = new_model()
    model.setPresolve(SCIP_PARAMSETTING.FAST)
    model.setHeuristics(SCIP_PARAMSETTING.OFF)
    model.setSeparating(SCIP_PARAMSETTING.OFF)
    model.setParam("branching/pscost/priority", 100_000)
    model.setParam("limits/totalnodes", MAX_NODES)
    model.setParam("limits/solutions", 3)
    inside = [model.addVar(vtype="B", ub=node != depot) for node in range(nodes)]
    vehicles = model.addVar(vtype="I", lb=1, ub=np.ceil(load.sum()), obj=-2)
    model.chgVarBranchPriority(vehicles, 1)
    pairs, pair = np.unique(np.sort(np.c_[links]), axis=0, return_inverse=True)
    weights, loads = (np.bincount(pair.ravel(), values).tolist() for values in (weight, load))
    carried = []
    for (a, b), crossings, share in zip(pairs.tolist(), weights, loads, strict=True):
        if a == b:
            carried.append(share * inside[a])
        elif crossings > 1e-6:
            # A link crosses the boundary 2 * touches - inside[a] - inside[b] times.
            touches = model.addVar(ub=1, obj=2 * crossings)
            model.addCons(touches >= inside[a])
            model.addCons(touches >= inside[b])
            model.addCons(touches <= inside[a] + inside[b])
            carried.append(share * touches)
    degree = np.bincount(np.r_[links], np.tile(weight * (links[0] != links[1]), 2), nodes)
    model.setObjective(-quicksum(d * v for d, v in zip(degree, inside, strict=True)), clear=False)
    model.addCons(quicksum(carried) >= vehicles - 1 + MIN_EXCESS)
    model.setObjlimit(-2 * MIN_VIOLATION)
    optimize(model, stopped)
    return [np.array([found[v] > 0.5 for v in inside]) for found in model.getSols()]

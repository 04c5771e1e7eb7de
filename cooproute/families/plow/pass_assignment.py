"""Chooses which traversals of fixed routes plow, by Dussault's integer program 4.13 to 4.16."""

from collections import defaultdict
from collections.abc import Callable

import numpy as np
from pyscipopt import SCIP_PARAMSETTING, quicksum

from cooproute.heuristics.cpls.graph import PlowGraph, route_costs, route_numbers
from cooproute.model.arrays import Indices
from cooproute.scip import new_model, optimize, scale_for

MAX_NODES = 200


def reassign_passes(graph: PlowGraph, steps: Indices, stopped: Callable[[], bool]) -> Indices:
    """Minimise the longest route, or give `steps` back if nothing better is found."""
    route, links = route_numbers(graph, steps), steps >> 2
    longest = float(route_costs(graph, steps).max())
    able = graph.costs[steps | 1] < graph.forbidden
    free = able & (np.bincount(links[able], minlength=len(graph.passes)) > graph.passes)[links]
    if not free.any():
        return steps
    steps, original, scale = np.where(free, steps & ~1, steps), steps, scale_for(longest)
    groups = defaultdict(list)  # the positions of interchangeable steps, by route and step
    for position in np.flatnonzero(free).tolist():
        groups[int(route[position]), int(steps[position])].append(position)
    model = new_model()
    plows = {key: model.addVar(vtype="I", ub=len(group)) for key, group in groups.items()}
    by_link, by_route = defaultdict(list), defaultdict(list)
    for (number, step), variable in plows.items():
        by_link[step >> 2].append(variable)
        by_route[number].append(scale * (graph.costs[step + 1] - graph.costs[step]) * variable)
    for link, variables in by_link.items():
        model.addCons(quicksum(variables) == graph.passes[link])
    makespan = model.addVar(obj=1.0)
    for number, cost in enumerate(route_costs(graph, steps).tolist()):
        model.addCons(scale * cost + quicksum(by_route[number]) <= makespan)
    model.setObjlimit(scale * longest * (1 - 1e-8))
    model.setParam("limits/totalnodes", MAX_NODES)
    model.setSeparating(SCIP_PARAMSETTING.OFF)
    model.setHeuristics(SCIP_PARAMSETTING.OFF)
    optimize(model, stopped)
    if not model.getNSols():
        return original
    for key, variable in plows.items():
        steps[groups[key][: round(model.getBestSol()[variable])]] |= 1
    shorter = route_costs(graph, steps).max() < longest
    return steps if shorter else original
